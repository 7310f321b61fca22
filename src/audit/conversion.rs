//! The ways out: doubles and decimals.

use super::*;
use crate::Value;
use crate::formats::DecimalBall;

#[test]
fn printing_and_rounding_keep_the_whole_disk() {
    for z in noise(200, true) {
        let center = BigComplex {
            re: Float::with_val(200, z.re).sqrt(),
            im: Float::with_val(200, z.im).sqrt(),
        };
        let value = Value::new(center.clone().into(), Mag::new(z.re * 1e-20));
        let ball = DecimalBall::of_value(&value);
        let (rounded, radius) = value.to_doubles().unwrap();
        let [re, im, printed] = [ball.re, ball.im, ball.radius]
            .map(|x| Float::with_val(BITS, Float::parse(x.to_string()).unwrap()));
        assert!(True(re, im).distance(&True::of(&center)) + value.error() <= printed);
        assert!(True::new(rounded).distance(&True::of(&center)) + value.error() <= radius);
    }
}

#[test]
fn subnormal_doubles_keep_the_whole_disk() {
    for z in noise(50, true) {
        // The centre underflows, then the radius alone.
        for (center, error) in [
            (Point::scaled(z, -1060), Mag::ZERO),
            (Point::scaled(z, 0), Mag::scaled(z.re, -1072)),
        ] {
            let value = Value::new(center, error);
            let (rounded, radius) = value.to_doubles().unwrap();
            let moved = Float::with_val(
                BITS,
                True::new(rounded).distance(&True::of(&value.center())),
            );
            assert!(moved + value.error() <= radius);
        }
    }
}

#[test]
fn a_mantissa_and_an_exponent_keep_the_whole_disk() {
    let center = BigComplex {
        re: Float::with_val(200, 2).sqrt() << 5000,
        im: Float::new(1),
    };
    let (mantissa, error, exponent) =
        Value::new(center.clone().into(), Mag::ZERO).to_mantissa_exponent();
    let distance = True::wide(Wide::scaled(mantissa, exponent)).distance(&True::of(&center));
    assert!(distance <= Mag::scaled(error, exponent).to_float());
}

#[test]
fn a_printed_circle_stays_within_the_size_that_keeps_circles_apart() {
    for z in noise(200, true) {
        let circle = crate::Disk::forged(z, z.re * 1e-5);
        let ball = DecimalBall::of_disk(&circle);
        let [re, im, printed] = [ball.re, ball.im, ball.radius]
            .map(|x| Float::with_val(BITS, Float::parse(x.to_string()).unwrap()));
        let moved = True(re, im).distance(&True::new(z));
        assert!(
            circle.radius() + &moved <= printed
                && printed + moved <= circle.radius() * crate::proof::bars::PRINTED
        );
    }
}
