//! The yardstick: a queue that is one SQLite table and nothing else, through the C interface, with
//! the daemon's durability. No network, no solver, no history and no second thread.

#![allow(unsafe_code, reason = "any wrapper would slow the yardstick down")]

use std::ffi::{CStr, CString, c_int};
use std::path::Path;
use std::ptr;
use std::time::{Duration, Instant};

use libsqlite3_sys as ffi;

const TRANSACTION: usize = 1000;

const SCHEMA: &CStr = c"
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    CREATE TABLE runs (id INTEGER PRIMARY KEY, state TEXT NOT NULL, instance BLOB, result BLOB);
    CREATE INDEX queue ON runs (state, id)";

const INSERT: &CStr = c"INSERT INTO runs (id, state, instance) VALUES (?1, 'queued', ?2)";
const CLAIM: &CStr = c"UPDATE runs SET state = 'running'
    WHERE id IN (SELECT id FROM runs WHERE state = 'queued' ORDER BY id LIMIT ?1)
    RETURNING id, instance";
const FINISH: &CStr = c"UPDATE runs SET state = 'succeeded', result = ?2 WHERE id = ?1";

/// The time to insert, claim and finish a run for each payload, in transactions of 1,000.
pub fn time(path: &Path, payloads: &[&[u8]]) -> Duration {
    let db = Database::open(path);
    db.execute(SCHEMA);
    let [insert, claim, finish] = [INSERT, CLAIM, FINISH].map(|sql| db.prepare(sql));
    let began = Instant::now();
    for (index, chunk) in payloads.chunks(TRANSACTION).enumerate() {
        db.execute(c"BEGIN IMMEDIATE");
        for (id, payload) in (index * TRANSACTION..).zip(chunk) {
            insert.run(id, Some(payload));
        }
        db.execute(c"COMMIT");
    }
    for chunk in payloads.chunks(TRANSACTION) {
        let claimed = claim.run(TRANSACTION, None);
        assert_eq!(claimed.len(), chunk.len());
        db.execute(c"BEGIN IMMEDIATE");
        for id in claimed {
            finish.run(id, Some(payloads[id]));
        }
        db.execute(c"COMMIT");
    }
    began.elapsed()
}

struct Database(*mut ffi::sqlite3);

/// It borrows its database, so it is finalised first.
struct Statement<'a>(*mut ffi::sqlite3_stmt, std::marker::PhantomData<&'a Database>);

fn check(code: c_int) {
    assert_eq!(code, ffi::SQLITE_OK);
}

impl Database {
    fn open(path: &Path) -> Self {
        // SAFETY: the option takes one int. The daemon sets it too.
        unsafe { ffi::sqlite3_config(ffi::SQLITE_CONFIG_MEMSTATUS, 0) };
        let (path, mut db) = (CString::new(path.to_str().unwrap()).unwrap(), ptr::null_mut());
        // SAFETY: both pointers are valid for the call.
        check(unsafe { ffi::sqlite3_open(path.as_ptr(), &mut db) });
        Self(db)
    }

    fn execute(&self, sql: &CStr) {
        let nothing = ptr::null_mut();
        // SAFETY: the database is open, and there is no callback.
        check(unsafe { ffi::sqlite3_exec(self.0, sql.as_ptr(), None, nothing, nothing.cast()) });
    }

    fn prepare(&self, sql: &CStr) -> Statement<'_> {
        let (mut statement, tail) = (ptr::null_mut(), ptr::null_mut());
        // SAFETY: the database is open, and the text ends in a null.
        check(unsafe { ffi::sqlite3_prepare_v2(self.0, sql.as_ptr(), -1, &mut statement, tail) });
        Statement(statement, std::marker::PhantomData)
    }
}

impl Statement<'_> {
    /// Gives the first column of each row.
    fn run(&self, number: usize, blob: Option<&[u8]>) -> Vec<usize> {
        let mut rows = Vec::new();
        // SAFETY: the statement is prepared, and the blob outlives its binding, cleared here.
        unsafe {
            check(ffi::sqlite3_bind_int64(self.0, 1, number as i64));
            if let Some(blob) = blob {
                let (bytes, length) = (blob.as_ptr().cast(), blob.len() as c_int);
                check(ffi::sqlite3_bind_blob(self.0, 2, bytes, length, ffi::SQLITE_STATIC()));
            }
            while ffi::sqlite3_step(self.0) == ffi::SQLITE_ROW {
                rows.push(ffi::sqlite3_column_int64(self.0, 0) as usize);
            }
            check(ffi::sqlite3_reset(self.0));
            check(ffi::sqlite3_clear_bindings(self.0));
        }
        rows
    }
}

impl Drop for Statement<'_> {
    fn drop(&mut self) {
        // SAFETY: it is not used again.
        unsafe { ffi::sqlite3_finalize(self.0) };
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        // SAFETY: it is not used again, and its statements are gone.
        unsafe { ffi::sqlite3_close(self.0) };
    }
}
