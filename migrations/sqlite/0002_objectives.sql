-- What the run's instance minimises. Its value and bound are null under 'makespan', where they are
-- the makespan and the lower bound.
ALTER TABLE runs ADD COLUMN objective TEXT NOT NULL DEFAULT 'makespan';
ALTER TABLE runs ADD COLUMN objective_value INTEGER;
ALTER TABLE runs ADD COLUMN objective_bound INTEGER;
ALTER TABLE checkpoints ADD COLUMN objective_value INTEGER;
ALTER TABLE checkpoints ADD COLUMN objective_bound INTEGER;
CREATE INDEX runs_by_objective ON runs (owner, objective, batch, position)
    WHERE objective <> 'makespan';

-- The newest encoding among the batch's instances and options. At 2, its runs have the status
-- 'encoding-2' until they end. A daemon that knows only encoding 1 claims, rescues and cancels runs
-- whose status is empty, and so leaves these alone.
ALTER TABLE batches ADD COLUMN encoding INTEGER NOT NULL DEFAULT 1;

-- The queue, owner by owner.
CREATE INDEX batches_in_owners_turn ON batches (owner, priority DESC, running, served_at)
    WHERE queued > 0;
DROP INDEX batches_in_turn;

-- Batches whose runs are being written in several transactions, and which have no row in batches
-- yet. PostgreSQL has many writers, and no need of this.
CREATE TABLE partial_batches (id INTEGER PRIMARY KEY) STRICT;

-- From here on, instances.hash is the id of the one run that uses it if the data is small.
