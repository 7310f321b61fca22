//! Every parser, on any bytes. The name of the binary picks the parser.
#![no_main]

use hcroots::Limits;
use hcroots::formats::{
    Comma, Dialect, ReadOptions, parse_complex, parse_expression, read_column, read_points,
    read_polynomial,
};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&flags, bytes)) = data.split_first() else {
        return;
    };
    // Small limits keep each run short, and put the refusals themselves within reach.
    let mut limits = Limits::default();
    (
        limits.degree,
        limits.exponent,
        limits.nesting,
        limits.expansion,
    ) = (300, 2000, 50, 1 << 17);
    let mut options = ReadOptions::default();
    (options.limits, options.descending, options.empty_as_zero) =
        (limits, flags & 1 != 0, flags & 2 != 0);
    options.comma = [Comma::Unknown, Comma::Separator, Comma::Decimal][usize::from(flags >> 2) % 3];
    options.chebyshev = flags & 64 != 0;
    let dialect = if flags & 128 == 0 {
        Dialect::Standard
    } else {
        Dialect::MpSolve
    };
    match env!("CARGO_BIN_NAME") {
        "pol" => {
            options.dialect = dialect;
            _ = read_polynomial(bytes, &options);
        }
        "list" => {
            _ = (
                read_polynomial(bytes, &options),
                read_column(bytes, "2", &options),
            );
            _ = (
                read_points(bytes, &options),
                parse_complex(&String::from_utf8_lossy(bytes), &limits),
            );
        }
        "npy" => _ = read_polynomial(&[b"\x93NUMPY", bytes].concat(), &options),
        _ => _ = parse_expression(&String::from_utf8_lossy(bytes), dialect, &limits),
    }
});
