//! Limits on what callers may hold: descriptors, open calls and unfinished messages.
//!
//! At a limit the pool closes the connection that deserves it most. Refusing the newcomer would let
//! whoever came first shut everyone else out.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

/// The most strangers that may be connected at once. A stranger is a connection on which no authorized call
/// has yet arrived whole.
const MOST_STRANGERS: usize = 128;
/// While there are fewer strangers than this, a new connection displaces a known caller and not a stranger,
/// so that a full pool still lets new callers in.
const LEAST_STRANGERS: usize = 8;
/// The time that a stranger is sure to have for its first call.
const GRACE: Duration = Duration::from_millis(100);
/// The most calls that may be open at once without being authorized, over all connections. A call is not
/// authorized if its route needs no token, or if its caller has not shown the right one.
const MOST_OPEN_CALLS: usize = 256;
/// The most bytes that the requests of authorized calls may hold at once, over all connections.
const MOST_UNFINISHED_BYTES: usize = 48 << 20;

pub struct Pool {
    descriptors: Arc<Semaphore>,
    seats: Mutex<Seats>,
}

/// The connections that have not been told to close, oldest first.
#[derive(Default)]
struct Seats {
    open: BTreeMap<u64, SeatState>,
    next_id: u64,
    total: Load,
}

struct SeatState {
    is_stranger: bool,
    /// When the connection was admitted or, if it is no stranger, when its last authorized call arrived.
    since: Instant,
    load: Load,
    closing: CancellationToken,
}

#[derive(Clone, Copy, Default)]
pub struct Load {
    pub open_calls: usize,
    pub unfinished_bytes: usize,
}

impl Load {
    fn add(&mut self, other: Self) {
        self.open_calls += other.open_calls;
        self.unfinished_bytes += other.unfinished_bytes;
    }

    fn subtract(&mut self, other: Self) {
        self.open_calls -= other.open_calls;
        self.unfinished_bytes -= other.unfinished_bytes;
    }
}

/// A handle on one connection's membership of the pool, through which its load is charged.
#[derive(Clone)]
pub struct Seat {
    pool: Arc<Pool>,
    id: u64,
    /// Once this is cancelled, the connection must be dropped.
    pub closing: CancellationToken,
}

/// Frees a seat and its descriptor when it is dropped.
pub struct Admission {
    pub seat: Seat,
    _descriptor: OwnedSemaphorePermit,
}

impl Pool {
    pub fn new(descriptors: usize) -> Arc<Self> {
        Arc::new(Self {
            descriptors: Arc::new(Semaphore::new(descriptors)),
            seats: Mutex::default(),
        })
    }

    /// Makes room for a connection that has just been accepted.
    pub async fn admit(self: &Arc<Self>) -> Admission {
        let descriptor = loop {
            let free = self.descriptors.clone().try_acquire_owned().ok();
            let wait = self.seats().make_room(free.is_none(), Instant::now());
            match (free, wait) {
                (_, Some(wait)) => tokio::time::sleep(wait).await,
                (Some(descriptor), None) => break descriptor,
                (None, None) => {
                    let freed = self.descriptors.clone().acquire_owned();
                    if let Ok(freed) = tokio::time::timeout(GRACE, freed).await {
                        break freed.expect("it is never closed");
                    }
                }
            }
        };
        let closing = CancellationToken::new();
        let state = SeatState {
            is_stranger: true,
            since: Instant::now(),
            load: Load::default(),
            closing: closing.clone(),
        };
        let mut seats = self.seats();
        let id = seats.next_id;
        seats.next_id += 1;
        seats.open.insert(id, state);
        Admission {
            seat: Seat {
                pool: self.clone(),
                id,
                closing,
            },
            _descriptor: descriptor,
        }
    }

    fn seats(&self) -> MutexGuard<'_, Seats> {
        self.seats.lock().unwrap()
    }
}

impl Seats {
    /// Closes a connection if a newcomer needs its seat. If that connection is still within its `GRACE`, it
    /// stays open, and the result is how long to wait.
    fn make_room(&mut self, lacks_descriptors: bool, now: Instant) -> Option<Duration> {
        let strangers = self.open.values().filter(|seat| seat.is_stranger).count();
        if !lacks_descriptors && strangers < MOST_STRANGERS {
            return None;
        }
        let spares_strangers = strangers < LEAST_STRANGERS;
        let seats = self.open.iter();
        let (&id, seat) =
            seats.min_by_key(|(_, seat)| (seat.is_stranger == spares_strangers, seat.since))?;
        let grace_left = (seat.since + GRACE).checked_duration_since(now);
        if grace_left.is_none() {
            self.close(id);
        }
        grace_left
    }

    /// Closes the connections that hold most, strangers first, until the total is within its limit.
    fn shed(&mut self, limit: usize, held: fn(&Load) -> usize) {
        while held(&self.total) > limit {
            let holders = self.open.iter().filter(|(_, seat)| held(&seat.load) > 0);
            // Among equals this picks the oldest.
            let worst = holders
                .rev()
                .max_by_key(|(_, seat)| (seat.is_stranger, held(&seat.load)));
            self.close(*worst.expect("someone holds the total").0);
        }
    }

    fn close(&mut self, id: u64) {
        if let Some(seat) = self.open.remove(&id) {
            self.total.subtract(seat.load);
            seat.closing.cancel();
        }
    }
}

impl Seat {
    pub fn charge(&self, load: Load) {
        let seats = &mut *self.pool.seats();
        if let Some(seat) = seats.open.get_mut(&self.id) {
            seat.load.add(load);
            seats.total.add(load);
            seats.shed(MOST_OPEN_CALLS, |load| load.open_calls);
            seats.shed(MOST_UNFINISHED_BYTES, |load| load.unfinished_bytes);
        }
    }

    /// Takes back an earlier charge.
    pub fn refund(&self, load: Load) {
        let seats = &mut *self.pool.seats();
        if let Some(seat) = seats.open.get_mut(&self.id) {
            seat.load.subtract(load);
            seats.total.subtract(load);
        }
    }

    pub fn is_stranger(&self) -> bool {
        self.pool
            .seats()
            .open
            .get(&self.id)
            .is_none_or(|seat| seat.is_stranger)
    }

    /// Notes that an authorized call has arrived whole.
    pub fn recognize(&self) {
        if let Some(seat) = self.pool.seats().open.get_mut(&self.id) {
            (seat.is_stranger, seat.since) = (false, Instant::now());
        }
    }
}

impl Drop for Admission {
    fn drop(&mut self) {
        self.seat.pool.seats().close(self.seat.id);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Admits a connection that leaves when it is told to.
    async fn connect(pool: &Arc<Pool>) -> Seat {
        let admission = pool.admit().await;
        let seat = admission.seat.clone();
        tokio::spawn(async move {
            admission.seat.closing.cancelled().await;
            drop(admission);
        });
        seat
    }

    fn closed(seats: &[Seat]) -> Vec<usize> {
        (0..seats.len())
            .filter(|&i| seats[i].closing.is_cancelled())
            .collect()
    }

    #[tokio::test]
    async fn newcomers_displace_the_oldest_strangers_and_no_known_caller() {
        let (pool, mut seats) = (Pool::new(20), Vec::new());
        for position in 0..30 {
            seats.push(connect(&pool).await);
            if position < 5 {
                seats[position].recognize();
            }
        }
        assert_eq!(closed(&seats), Vec::from_iter(5..15));
    }

    #[tokio::test]
    async fn a_pool_full_of_known_callers_closes_the_one_that_called_longest_ago() {
        let (pool, mut seats) = (Pool::new(3), Vec::new());
        for _ in 0..3 {
            seats.push(connect(&pool).await);
        }
        [2, 1, 0]
            .iter()
            .for_each(|&position| seats[position].recognize());
        seats.push(connect(&pool).await);
        assert_eq!(closed(&seats), [2]);
    }

    #[tokio::test]
    async fn the_stranger_that_holds_most_pays_for_passing_a_limit() {
        let (pool, mut seats) = (Pool::new(9), Vec::new());
        for _ in 0..4 {
            seats.push(connect(&pool).await);
        }
        let calls = |open_calls| Load {
            open_calls,
            ..Load::default()
        };
        let bytes = |unfinished_bytes| Load {
            unfinished_bytes,
            ..Load::default()
        };
        seats[1].charge(calls(MOST_OPEN_CALLS));
        seats[3].charge(bytes(MOST_UNFINISHED_BYTES));
        seats[3].refund(bytes(1));
        seats[0].charge(bytes(1));
        assert!(closed(&seats).is_empty());
        seats[0].charge(calls(1));
        seats[2].charge(bytes(1));
        assert_eq!(closed(&seats), [1, 3]);
        seats[0].recognize();
        seats[2].charge(calls(1));
        seats[0].charge(calls(MOST_OPEN_CALLS - 1));
        assert_eq!(closed(&seats), [1, 2, 3]);
    }
}
