-- The SQLite migration describes these. Daemons of release 0.1.0 may be at work meanwhile, and
-- afterwards, so nothing that they use is taken away. The wait for them is shorter than the second
-- after which PostgreSQL would end one side of a deadlock.
SET LOCAL lock_timeout = '500ms';
LOCK TABLE batches, runs, checkpoints;

ALTER TABLE runs
    ADD COLUMN objective TEXT COLLATE "C" NOT NULL DEFAULT 'makespan',
    ADD COLUMN objective_value BIGINT,
    ADD COLUMN objective_bound BIGINT;
ALTER TABLE checkpoints ADD COLUMN objective_value BIGINT, ADD COLUMN objective_bound BIGINT;
ALTER TABLE batches ADD COLUMN encoding BIGINT NOT NULL DEFAULT 1;

CREATE INDEX batches_in_owners_turn ON batches (owner, priority DESC, running, served_at)
    WHERE queued > 0;
CREATE INDEX runs_by_objective ON runs (owner, objective, batch, position)
    WHERE objective <> 'makespan';
