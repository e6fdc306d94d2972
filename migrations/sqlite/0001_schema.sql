-- The PostgreSQL schema has the same tables, columns and indexes. Columns ending in _at hold
-- microseconds since 1970. Every blob but a hash starts with the version of its encoding.

CREATE TABLE batches (
    -- The submission time in nanoseconds, the last three digits random. So ids sort by age, and
    -- those of two databases can be merged.
    id          INTEGER PRIMARY KEY,
    owner       TEXT    NOT NULL,
    request_id  TEXT,
    -- A hash of the content, to tell a repeated request from a reused id.
    fingerprint BLOB    NOT NULL,
    priority    INTEGER NOT NULL,
    run_count   INTEGER NOT NULL,
    -- The runs in each state, changed in the same transaction as the runs.
    queued      INTEGER NOT NULL,
    running     INTEGER NOT NULL DEFAULT 0,
    succeeded   INTEGER NOT NULL DEFAULT 0,
    cancelled   INTEGER NOT NULL DEFAULT 0,
    failed      INTEGER NOT NULL DEFAULT 0,
    cancel_requested INTEGER NOT NULL DEFAULT 0,
    -- The highest runs.sequence given out.
    sequence    INTEGER NOT NULL DEFAULT 0,
    -- The time spent on the runs that have ended, which sizes the next claim.
    solve_nanos INTEGER NOT NULL DEFAULT 0,
    -- Among equals, the batch served longest ago is next.
    served_at   INTEGER NOT NULL,
    finished_at INTEGER,
    labels      BLOB    NOT NULL
) STRICT;

CREATE INDEX batches_by_owner ON batches (owner, id);
CREATE UNIQUE INDEX batches_by_request ON batches (owner, request_id) WHERE request_id IS NOT NULL;
CREATE INDEX batches_unfinished ON batches (owner, id) WHERE finished_at IS NULL;
CREATE INDEX batches_in_turn ON batches (priority DESC, running, served_at) WHERE queued > 0;
CREATE INDEX batches_running ON batches (id) WHERE running > 0;

-- The index of batches.labels.
CREATE TABLE labels (
    owner TEXT    NOT NULL,
    key   TEXT    NOT NULL,
    value TEXT    NOT NULL,
    batch INTEGER NOT NULL,
    PRIMARY KEY (owner, key, value, batch)
) STRICT, WITHOUT ROWID;

CREATE TABLE instances (
    -- SHA-256 of data, which leaves out the instance's name.
    hash BLOB    NOT NULL UNIQUE,
    -- The runs that refer to it.
    uses INTEGER NOT NULL,
    data BLOB    NOT NULL
) STRICT;

CREATE TABLE runs (
    batch           INTEGER NOT NULL,
    position        INTEGER NOT NULL,
    owner           TEXT    NOT NULL,
    name            TEXT    NOT NULL,
    instance        BLOB    NOT NULL,
    options         BLOB    NOT NULL,
    scale           INTEGER NOT NULL,
    job_count       INTEGER NOT NULL,
    operation_count INTEGER NOT NULL,
    -- queued, running, succeeded, cancelled or failed.
    state           TEXT    NOT NULL DEFAULT 'queued',
    -- optimal or feasible once the run has ended with a schedule, and otherwise empty.
    status          TEXT    NOT NULL DEFAULT '',
    -- Rises with each claim, and fences every write about the run.
    attempt         INTEGER NOT NULL DEFAULT 0,
    -- The attempts that ended with their daemon's death.
    crashes         INTEGER NOT NULL DEFAULT 0,
    cancel_requested INTEGER NOT NULL DEFAULT 0,
    -- Set exactly while the run is running.
    lease_ends_at   INTEGER,
    started_at      INTEGER,
    finished_at     INTEGER,
    -- Orders a batch's results as they were committed, with gaps. Watchers resume from it.
    sequence        INTEGER,
    makespan        INTEGER,
    lower_bound     INTEGER,
    solve_nanos     INTEGER NOT NULL DEFAULT 0,
    error           TEXT,
    -- The algorithm, its guarantee, why it stopped, and its history.
    details         BLOB,
    schedule        BLOB,
    UNIQUE (batch, position)
) STRICT;

-- The queue, and the history by owner, state, status and time.
CREATE INDEX runs_by_state ON runs (owner, state, status, batch, position);
CREATE INDEX runs_by_name ON runs (owner, name, batch, position);
CREATE INDEX runs_by_sequence ON runs (batch, sequence) WHERE sequence IS NOT NULL;

-- The best schedule of a long run that has not ended.
CREATE TABLE checkpoints (
    batch       INTEGER NOT NULL,
    position    INTEGER NOT NULL,
    makespan    INTEGER NOT NULL,
    lower_bound INTEGER NOT NULL,
    details     BLOB    NOT NULL,
    schedule    BLOB    NOT NULL,
    UNIQUE (batch, position)
) STRICT;

-- One row, written to learn whether a database that refused a write takes them again.
CREATE TABLE health (checked_at INTEGER NOT NULL) STRICT;
INSERT INTO health VALUES (0);
