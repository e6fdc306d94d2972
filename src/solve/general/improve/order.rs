//! A topological order of a schedule's graph, repaired locally as operations move.

#[derive(Default)]
pub struct Order {
    pub ops: Vec<u32>,
    /// By operation.
    pub positions: Vec<u32>,
    /// Scratch space. No node is marked between calls.
    marked: Vec<bool>,
    carried: Vec<u32>,
}

impl Order {
    /// Becomes this order, in a graph that may have further nodes beside the operations.
    pub fn load(&mut self, ops: &[u32], nodes: usize) {
        self.ops.resize(ops.len(), 0);
        self.positions.resize(ops.len(), 0);
        self.marked.resize(nodes, false);
        self.carried.resize(ops.len() + 1, 0);
        self.write(0, ops);
    }

    /// Puts these operations at the positions from `start` on.
    pub fn write(&mut self, start: usize, ops: &[u32]) {
        self.ops[start..start + ops.len()].copy_from_slice(ops);
        (start as u32..).zip(ops).for_each(|(at, &op)| self.positions[op as usize] = at);
    }

    pub fn position(&self, op: u32) -> usize {
        self.positions[op as usize] as usize
    }

    /// Takes `moved`, which stands at the first of these positions, past the last of them, along
    /// with whatever depends on it. `depends` says whether an operation is tied to a marked one.
    /// False if the last operation depends on it too, and so has not been passed.
    #[inline]
    pub fn carry(
        &mut self,
        moved: u32,
        span: impl Iterator<Item = usize> + Clone,
        depends: impl Fn(u32, &[bool]) -> bool,
    ) -> bool {
        let Self { ops, positions, marked, carried } = self;
        let (mut kept, mut count, mut last) = (span.clone(), 1, moved);
        marked[moved as usize] = true;
        carried[0] = moved;
        for position in span.skip(1) {
            last = ops[position];
            if depends(last, marked) {
                marked[last as usize] = true;
                carried[count] = last;
                count += 1;
            } else if let Some(free) = kept.next() {
                (ops[free], positions[last as usize]) = (last, free as u32);
            }
        }
        let has_passed = !marked[last as usize];
        for (free, &op) in kept.zip(&carried[..count]) {
            (ops[free], positions[op as usize]) = (op, free as u32);
            marked[op as usize] = false;
        }
        has_passed
    }
}
