-- The same tables, columns and indexes as the SQLite schema, which describes them. Text is only
-- ever compared for equality, so it takes the fastest collation.

CREATE TABLE batches (
    id          BIGINT  PRIMARY KEY,
    owner       TEXT COLLATE "C" NOT NULL,
    request_id  TEXT,
    fingerprint BYTEA   NOT NULL,
    priority    BIGINT  NOT NULL,
    run_count   BIGINT  NOT NULL,
    queued      BIGINT  NOT NULL,
    running     BIGINT  NOT NULL DEFAULT 0,
    succeeded   BIGINT  NOT NULL DEFAULT 0,
    cancelled   BIGINT  NOT NULL DEFAULT 0,
    failed      BIGINT  NOT NULL DEFAULT 0,
    cancel_requested BIGINT  NOT NULL DEFAULT 0,
    sequence    BIGINT  NOT NULL DEFAULT 0,
    solve_nanos BIGINT  NOT NULL DEFAULT 0,
    served_at   BIGINT  NOT NULL,
    finished_at BIGINT,
    labels      BYTEA   NOT NULL
);

CREATE INDEX batches_by_owner ON batches (owner, id);
CREATE UNIQUE INDEX batches_by_request ON batches (owner, request_id) WHERE request_id IS NOT NULL;
CREATE INDEX batches_unfinished ON batches (owner, id) WHERE finished_at IS NULL;
CREATE INDEX batches_in_turn ON batches (priority DESC, running, served_at) WHERE queued > 0;
CREATE INDEX batches_running ON batches (id) WHERE running > 0;

CREATE TABLE labels (
    owner TEXT COLLATE "C" NOT NULL,
    key   TEXT COLLATE "C" NOT NULL,
    value TEXT COLLATE "C" NOT NULL,
    batch BIGINT  NOT NULL,
    PRIMARY KEY (owner, key, value, batch)
);

CREATE TABLE instances (
    hash BYTEA   PRIMARY KEY,
    uses BIGINT  NOT NULL,
    data BYTEA   NOT NULL
);

CREATE TABLE runs (
    batch           BIGINT  NOT NULL,
    position        BIGINT  NOT NULL,
    owner           TEXT COLLATE "C" NOT NULL,
    name            TEXT COLLATE "C" NOT NULL,
    instance        BYTEA   NOT NULL,
    options         BYTEA   NOT NULL,
    scale           BIGINT  NOT NULL,
    job_count       BIGINT  NOT NULL,
    operation_count BIGINT  NOT NULL,
    state           TEXT COLLATE "C" NOT NULL DEFAULT 'queued',
    status          TEXT COLLATE "C" NOT NULL DEFAULT '',
    attempt         BIGINT  NOT NULL DEFAULT 0,
    crashes         BIGINT  NOT NULL DEFAULT 0,
    cancel_requested BIGINT  NOT NULL DEFAULT 0,
    lease_ends_at   BIGINT,
    started_at      BIGINT,
    finished_at     BIGINT,
    sequence        BIGINT,
    makespan        BIGINT,
    lower_bound     BIGINT,
    solve_nanos     BIGINT  NOT NULL DEFAULT 0,
    error           TEXT,
    details         BYTEA,
    schedule        BYTEA,
    PRIMARY KEY (batch, position)
);

CREATE INDEX runs_by_state ON runs (owner, state, status, batch, position);
CREATE INDEX runs_by_name ON runs (owner, name, batch, position);
CREATE INDEX runs_by_sequence ON runs (batch, sequence) WHERE sequence IS NOT NULL;

CREATE TABLE checkpoints (
    batch       BIGINT  NOT NULL,
    position    BIGINT  NOT NULL,
    makespan    BIGINT  NOT NULL,
    lower_bound BIGINT  NOT NULL,
    details     BYTEA   NOT NULL,
    schedule    BYTEA   NOT NULL,
    PRIMARY KEY (batch, position)
);

CREATE TABLE health (checked_at BIGINT NOT NULL);
INSERT INTO health VALUES (0);
