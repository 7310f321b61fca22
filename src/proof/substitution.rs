//! A change of variable: the roots of a form are the images of those of its subject.

use super::Disk;
use super::count::Ledger;
use crate::Polynomial;
use crate::polynomial::form::Isolation;

impl Ledger {
    /// The roots of a form from the ledger of its subject, and for each disk of that whether it is too wide to map.
    pub fn substituted(f: &Polynomial, subject: &Self) -> (Self, Vec<bool>) {
        let substitution = f.substitution().expect("it has one");
        assert!(
            subject.of == substitution.subject().identity(),
            "the ledger is of its subject"
        );
        let mut ledger = Self::new(f);
        let is_too_wide = |disk: &Disk| {
            if substitution.is_redundant(&disk.center, disk.radius) {
                return false;
            }
            let root = Isolation {
                center: disk.center.clone(),
                radius: disk.radius,
                clearance: disk.clearance,
                loss: disk.loss(),
            };
            let Isolation {
                center,
                radius,
                clearance,
                loss,
            } = substitution.image_of_root(&root);
            Disk::isolated(center, radius, clearance, loss as f32)
                .map(|image| ledger.push(image))
                .is_none()
        };
        let too_wide: Vec<bool> = subject.disks.iter().map(is_too_wide).collect();
        ledger.covers = subject.covers.clone().filter(|_| !too_wide.contains(&true));
        (ledger, too_wide)
    }
}
