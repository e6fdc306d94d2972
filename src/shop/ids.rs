//! Positions in an instance, each of a type of its own.

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The instance limits keep every index far below 2^32.
            pub(crate) fn new(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }

            /// The position, from 0.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type! {
    /// A job's position in its instance.
    JobId
}
index_type! {
    /// A machine's position in its instance.
    MachineId
}

impl MachineId {
    /// Stands where a machine is expected, for an operation that takes none. Its index is that of
    /// no machine.
    pub const NONE: MachineId = MachineId(u32::MAX);

    /// This machine, unless it is [`MachineId::NONE`].
    pub fn real(self) -> Option<MachineId> {
        (self != Self::NONE).then_some(self)
    }
}

index_type! {
    /// A resource's position in [`Instance::resources`](super::Instance::resources).
    ResourceId
}
index_type! {
    /// An operation's position in its instance, counting job by job.
    OperationId
}
index_type! {
    /// A family's position in [`Instance::families`](super::Instance::families).
    FamilyId
}
