//! The `mpsolve` command. Its flags follow rules of their own, so no argument library fits.

use crate::goal::Goal;
use crate::output::Format;
use crate::parse::{self, warn};
use crate::selection::{self, Selection};
use hcroots::{Disk, Options, Polynomial};
use std::ffi::{CStr, OsStr, c_char, c_int};
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

const USAGE: &str = "\
Usage: mpsolve [flags] [FILE]
MPSolve's command, from hcroots. With no FILE it reads standard input.

 -G goal    i isolate (default), a approximate, c count
 -o digits  relative accuracy, guaranteed with -Ga
 -O format  c compact (default), b bare, v verbose, f full, g, gf or gp for gnuplot
 -S set     a all (default); r, l, u, d the open half-planes right, left, up and down;
            i, o, U inside, outside and on the unit circle; R, I the real and imaginary axis
 -D axes    detect n nothing (default), r real roots, i imaginary roots, b both
 -p text    an inline polynomial
 -i digits  the precision of the input; only a warning depends on it
 -j n       threads
 -v         the version

Accepted with no effect: -a u|s, -t f|d, -s file, -l file, -d[letters], -b, -r, -c, -x
";

enum Exit {
    Usage,
    Version,
    Error(String),
}

impl<T: ToString> From<T> for Exit {
    fn from(message: T) -> Self {
        Self::Error(message.to_string())
    }
}

struct Flags {
    goal: Goal,
    count: bool,
    format: Format,
    set: u8,
    detect: u8,
    input_digits: Option<u64>,
    expression: Option<String>,
    file: Option<PathBuf>,
}

/// The whole command, for c/mpsolve.c.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn compat_main(argc: c_int, argv: *const *const c_char) -> c_int {
    let arguments = (1..argc as usize).map(|index| CStr::from_ptr(*argv.add(index)).to_bytes());
    let (text, status) = match flags(arguments).and_then(|flags| run(&flags)) {
        Ok(text) => (text, 0),
        // Scripts look for this line to detect the program.
        Err(Exit::Version) => ("MPSolve 3.2.1\n".into(), 0),
        Err(Exit::Usage) => (USAGE.into(), 1),
        Err(Exit::Error(message)) => {
            let _ = writeln!(
                std::io::stderr(),
                "! MPSolve encountered an error: {message}"
            );
            return 1;
        }
    };
    let mut out = std::io::stdout();
    if out
        .write_all(text.as_bytes())
        .and_then(|()| out.flush())
        .is_ok()
    {
        status
    } else {
        1
    }
}

fn flags<'a>(mut arguments: impl Iterator<Item = &'a [u8]>) -> Result<Flags, Exit> {
    let goal = Goal::from_environment();
    let format = Format::Compact;
    let mut flags = Flags {
        goal,
        count: false,
        format,
        set: b'a',
        detect: b'n',
        input_digits: None,
        expression: None,
        file: None,
    };
    while let Some(argument) = arguments.next() {
        let (letter, attached) = match argument {
            [b'-', b'v', ..] => return Err(Exit::Version),
            [b'-', b'b' | b'r' | b'c' | b'x' | b'd', ..] => continue,
            [b'-', letter, attached @ ..] if b"aGoiOjSDpstl".contains(letter) => {
                (char::from(*letter), attached)
            }
            [b'-', ..] => return Err(Exit::Usage),
            path if flags.file.replace(OsStr::from_bytes(path).into()).is_none() => continue,
            _ => return Err(Exit::Usage),
        };
        let value = if attached.is_empty() {
            arguments.next().ok_or(Exit::Usage)?
        } else {
            attached.strip_prefix(b"=").unwrap_or(attached)
        };
        let value = &*String::from_utf8_lossy(value);
        let bad = || Exit::Error(format!("`{value}` is not a value of -{letter}"));
        let one_of = |letters: &str| {
            value
                .bytes()
                .next()
                .filter(|first| letters.as_bytes().contains(first))
                .ok_or_else(bad)
        };
        let number = || value.parse::<u32>().map_err(|_| bad());
        match letter {
            'a' => _ = one_of("us")?,
            't' => _ = one_of("fd")?,
            'G' => {
                (flags.goal.approximate, flags.count) =
                    one_of("iac").map(|goal| (goal == b'a', goal == b'c'))?
            }
            'o' => flags.goal.bits = Options::bits_for_digits(number()?.into()),
            'i' => flags.input_digits = Some(number()?.into()),
            'j' => flags.goal.threads = number()?,
            'S' => flags.set = one_of("arludioRIU")?,
            'D' => flags.detect = one_of("nrib")?,
            'p' => flags.expression = Some(value.into()),
            'O' => {
                flags.format = match (one_of("cbvfg")?, value) {
                    (_, "gf") => Format::GnuplotBars,
                    (_, "gp") => Format::GnuplotPoints,
                    (b'c', _) => Format::Compact,
                    (b'b', _) => Format::Bare,
                    (b'v', _) => Format::Verbose,
                    (b'f', _) => Format::Full,
                    _ => Format::Gnuplot,
                }
            }
            _ => {}
        }
    }
    Ok(flags)
}

fn read(flags: &Flags) -> Result<Polynomial, Exit> {
    let input = match (&flags.expression, &flags.file) {
        (Some(text), _) => return Ok(parse::expression(text)?),
        (None, Some(path)) => parse::file(path)?,
        (None, None) => {
            let mut bytes = Vec::new();
            std::io::stdin().read_to_end(&mut bytes)?;
            parse::contents(&bytes)?
        }
    };
    input
        .notes
        .iter()
        .for_each(|note| warn(&format!("Warning: {note}")));
    if input.polynomial.degree() < input.stated_degree {
        warn("Warning: the leading coefficient is zero, so the degree is lower than stated");
    }
    let known = flags
        .input_digits
        .or(input.precision)
        .filter(|&digits| digits > 0);
    if flags.goal.approximate
        && known.is_some_and(|digits| Options::bits_for_digits(digits) < flags.goal.bits)
    {
        warn(
            "Warning: more digits are asked for than the input precision; the coefficients are taken exactly as written",
        );
    }
    Ok(input.polynomial)
}

fn run(flags: &Flags) -> Result<String, Exit> {
    let f = read(flags)?;
    let selection = Selection {
        set: flags.set,
        detect: flags.detect,
    };
    let solve = |set: u8| selection::solve(flags.goal, &f, set);
    if flags.count {
        let inside = selection.zero_roots(f.zero_roots())
            + solve(flags.set)?.iter().map(Disk::count).sum::<usize>();
        return Ok(format!(
            "{inside} roots are inside;\n{} roots are outside;\n0 roots are uncertain.\n",
            f.degree() - inside
        ));
    }
    Ok(selection.listing(f.zero_roots(), &solve, (flags.format, flags.goal))?)
}
