-- The SQLite migration describes this.
CREATE TABLE tombstones (
    batch       BIGINT  PRIMARY KEY,
    owner       TEXT COLLATE "C" NOT NULL,
    request_id  TEXT COLLATE "C" NOT NULL,
    fingerprint BYTEA   NOT NULL,
    deleted_at  BIGINT  NOT NULL
);

CREATE INDEX tombstones_by_request ON tombstones (owner, request_id);
