//! Rouché's theorem again, on the model that a form gives of itself near a point.

use super::Disk;
use super::rouche::NearlyLinear;
use crate::arithmetic::{Ball, BigComplex, Mag, Point};
use crate::evaluation::LinearModel;

/// The root beside a point, from a model of a form there. The centre is exact, or in a local coordinate is rounded once.
pub(super) fn on_model(model: &LinearModel) -> Option<Disk> {
    let (radius, clearance) = NearlyLinear {
        offset: model.offset,
        slope: model.slope,
        curvature: model.bend,
        reach: 1.0,
    }
    .isolate()?;
    let reach = Mag::scaled(
        model.reach,
        model.coordinate.map_or(0, |local| local.exponent),
    );
    let radius = reach * radius;
    let clearance = reach.mul_down(Mag::new(clearance));
    let (center, moved) = match model.coordinate {
        None => (
            Point::scaled(model.center, 0),
            Mag::new(model.center.l1_norm()).shift(-600),
        ),
        Some(local) => {
            let offset = Ball::exact(BigComplex::scaled(model.center, local.exponent));
            let bits = local
                .anchor
                .to_wide()
                .exponent
                .max(offset.above().exponent())
                - radius.exponent();
            let sum =
                Ball::exact(local.anchor.clone()).sum(&offset, bits.clamp(0, 1 << 30) as u32 + 8);
            (sum.center.into(), sum.radius)
        }
    };
    let clearance = clearance
        .sub_down(moved)
        .min(center.to_wide().below().shift(-1));
    Disk::isolated(center, radius + moved, clearance, model.loss).filter(|_| !radius.is_zero())
}
