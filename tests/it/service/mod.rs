//! The real binary, over real gRPC, on a real database.

/// Makes each of these functions a test on PostgreSQL.
macro_rules! on_postgres {
    ($($test:ident),* $(,)?) => {
        mod postgres {$(
            #[tokio::test(flavor = "multi_thread", worker_threads = 1)]
            #[ignore = "not run: needs PostgreSQL, which .ci/postgres starts"]
            async fn $test() {
                super::$test(crate::service::harness::Site::postgres().await).await;
            }
        )*}
    };
}

/// Makes each of these functions a test on SQLite, and another on PostgreSQL.
macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {$(
            #[tokio::test(flavor = "multi_thread", worker_threads = 1)]
            async fn $test() {
                super::$test(crate::service::harness::Site::sqlite()).await;
            }
        )*}
        on_postgres!($($test),*);
    };
}

mod access;
mod calls;
mod cluster;
mod commands;
mod crashes;
mod full_disk;
mod guide;
pub mod harness;
mod history;
mod late_submissions;
mod limits;
#[cfg(target_os = "linux")]
mod memory;
mod monitoring;
mod no_schedule;
mod old_clients;
mod parsing;
mod people;
mod postgres_setup;
mod release;
mod rules;
mod solving;
mod stock_grpc;
mod storage;
mod surroundings;
mod timetables;
mod transfers;
mod urgency;
mod validation;
mod watching;
