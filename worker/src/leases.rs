//! The leases that a worker holds, and the heartbeat that keeps them.

use crate::{Orders, Refused, Shared};
use idealctl_proto::v1;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// The orders for each lease that is held, by the lease's id. Clones share them.
#[derive(Clone, Default)]
pub struct Leases(Arc<Mutex<HashMap<u64, Orders>>>);

/// A lease that is renewed until this is dropped, which also stops its drawing.
pub struct Held {
    id: u64,
    pub orders: Orders,
    leases: Leases,
}

impl Leases {
    /// Adds a lease to those that the heartbeat renews, until the result is dropped.
    pub fn hold(&self, id: u64) -> Held {
        let orders = Orders::default();
        let leases = self.clone();
        self.0.lock().unwrap().insert(id, orders.clone());
        Held { id, orders, leases }
    }

    pub fn wrap_up_all(&self) {
        for orders in self.0.lock().unwrap().values() {
            orders.wrap_up.cancel();
        }
    }

    /// The leases that a heartbeat renews.
    pub fn ids(&self) -> Vec<u64> {
        self.0.lock().unwrap().keys().copied().collect()
    }

    /// Passes on what the coordinator has said about each lease.
    pub fn obey(&self, response: &v1::HeartbeatResponse) {
        let held = self.0.lock().unwrap();
        for orders in response.revoked.iter().filter_map(|id| held.get(id)) {
            orders.revoked.cancel();
        }
        for orders in response.wrap_up.iter().filter_map(|id| held.get(id)) {
            orders.wrap_up.cancel();
        }
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        self.orders.revoked.cancel();
        self.leases.0.lock().unwrap().remove(&self.id);
    }
}

/// Sends heartbeats until the coordinator refuses one. They do not wait for the drawing, so a
/// sample may outlast many lease times.
pub async fn keep_alive(worker: &Shared) -> Refused {
    let heartbeat = || async {
        let request = v1::HeartbeatRequest {
            worker: Some(worker.identity.clone()),
            leases: worker.leases.ids(),
        };
        worker.link.client().heartbeat(request).await
    };
    loop {
        match worker.link.call(heartbeat).await {
            Ok(response) => {
                worker.leases.obey(&response);
                let pause = response.next_heartbeat_ms.max(10);
                tokio::time::sleep(Duration::from_millis(pause.into())).await;
            }
            Err(status) => return status.into(),
        }
    }
}
