-- The requests whose batches have been deleted, kept for a day after they were submitted. By these
-- an attempt that its client gave up on is known, and does not bring its batch back.
CREATE TABLE tombstones (
    batch       INTEGER PRIMARY KEY,
    owner       TEXT    NOT NULL,
    request_id  TEXT    NOT NULL,
    fingerprint BLOB    NOT NULL,
    deleted_at  INTEGER NOT NULL
) STRICT;

CREATE INDEX tombstones_by_request ON tombstones (owner, request_id);

-- From here on, partial_batches also lists the batches whose runs are being deleted in steps.
