//! Shares of the plane, so that several processes can divide one solve among them.

use crate::arithmetic::BigComplex;
use crate::host::guarded;
use crate::region::Seam;
use crate::{Error, Polynomial, Region, Result};
use rug::Integer;

/// The rays are this share of a sector off the even angles, where roots are most likely to lie. Their coordinates have so
/// many bits.
const TILT: usize = 1021;
const RAY_BITS: u32 = 40;

/// One of `count` equal sectors around the origin. Each root of a polynomial is in exactly one of them.
///
/// With real coefficients, and a region that is its own mirror image, a share is a sector of the upper half-plane
/// with its mirror image. The first share has the root 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    index: usize,
    count: usize,
}

impl Share {
    /// The whole plane.
    pub const ALL: Self = Self { index: 0, count: 1 };

    /// The most shares that the plane can be cut into.
    pub const MOST: u32 = 1 << 20;

    /// Share `index` of `count`, from 0 up.
    pub fn new(index: u32, count: u32) -> Result<Self> {
        if !(1..=Self::MOST).contains(&count) {
            return Err(Error::invalid(format!(
                "the number of shares must be from 1 to {}, not {count}",
                Self::MOST
            )));
        }
        if index >= count {
            return Err(Error::invalid(format!(
                "there is no share {index} of {count}: they count from 0 to {}",
                count - 1
            )));
        }
        Ok(Self {
            index: index as usize,
            count: count as usize,
        })
    }

    /// Its part of a region, for the roots of `f`.
    pub(crate) fn of(self, region: &Region, f: &Polynomial) -> Region {
        let is_folded = f.is_real() && region.is_symmetric();
        let is_first = self.index == 0;
        let side = |[x, y]: [Integer; 2], has_ray: bool| {
            Region::left_of(
                [x, y],
                Seam {
                    has_ray,
                    has_origin: is_first,
                },
            )
        };
        let reversed = |ray: [Integer; 2]| ray.map(|part| -part);
        let sector = match (self.count, is_folded) {
            (1, _) => return region.clone(),
            // Two halves have one line between them, and the first has all of it.
            (2, false) if is_first => side(self.ray(0, false), true),
            (2, false) => side(reversed(self.ray(0, false)), false),
            _ => side(self.ray(self.index, is_folded), true)
                .and(side(reversed(self.ray(self.index + 1, is_folded)), false)),
        };
        region.clone().and(sector).folded_if(is_folded)
    }

    /// The direction in which a share begins. MPFR rounds correctly, so it is the same on every machine. The rays of the
    /// upper half-plane begin and end just below the real axis.
    fn ray(self, index: usize, is_folded: bool) -> [Integer; 2] {
        let turn = (self.count * TILT) << usize::from(is_folded);
        let angle = match is_folded && index == self.count {
            true => index * TILT + 1,
            false => (index * TILT + turn - 1) % turn,
        };
        guarded(|| {
            let BigComplex { re, im } = BigComplex::unit_root(angle, turn, 64);
            [re, im].map(|part| (part << RAY_BITS).to_integer().expect("it is finite"))
        })
    }
}
