//! Reals against Rust's `f64`. A board computes them in software.

use crate::answers;
use crate::samples::Samples;

/// A program that reads Reals `x` and `y` and writes `result` for them, line by line.
fn calculator(result: &str) -> String {
    format!("(+ Var x, y: Real read[x, y] do is(x) -> write({result}, eol) read[x, y] od +)")
}

fn calculate(result: &str, pairs: &[(f64, f64)]) -> Vec<String> {
    let questions: Vec<String> = pairs.iter().map(|(x, y)| format!("{x:e} {y:e}")).collect();
    answers(&calculator(result), &questions)
}

/// Checks `result` on the pairs for which `model` is finite, to within so many doubles.
fn check(result: &str, model: fn(f64, f64) -> f64, slack: u64, pairs: &[(f64, f64)]) {
    let pairs: Vec<_> = pairs.iter().copied().filter(|&(x, y)| model(x, y).is_finite()).collect();
    assert!(pairs.len() > 1000);
    for (&(x, y), line) in pairs.iter().zip(calculate(result, &pairs)) {
        // Adding zero turns -0.0 into 0.0, as printing does.
        let (found, expected) = (line.parse::<f64>().unwrap(), model(x, y) + 0.0);
        let distance = found.to_bits().abs_diff(expected.to_bits());
        assert!(distance <= slack, "{result} for {x:e}, {y:e} is {line}, not {expected:e}");
    }
}

/// Pairs that are unrelated, or near enough in size to cancel and to round at a tie.
fn pairs(seed: u64) -> Vec<(f64, f64)> {
    let mut samples = Samples::new(seed);
    let pair = |index| {
        let x = samples.real();
        let exponent = x.to_bits() >> 52 & 0x7FF;
        let y = match index % 5 {
            0 => samples.real(),
            1 => samples.scaled(1023 - 54, 1023 + 54),
            2 => samples.scaled(exponent.saturating_sub(1), exponent),
            3 => f64::from_bits(x.to_bits() ^ samples.below(4) ^ samples.below(2) << 63),
            _ => samples.scaled(exponent.saturating_sub(56), exponent),
        };
        if index % 2 == 0 { (x, y) } else { (y, x) }
    };
    (0..10_000).map(pair).collect()
}

/// Arguments of all sizes, moderate ones, and ones close to the multiples of `step`.
fn arguments(seed: u64, step: f64) -> Vec<(f64, f64)> {
    let mut samples = Samples::new(seed);
    let argument = |index| match index % 4 {
        0 => samples.real(),
        1 => samples.scaled(1023 - 8, 1023 + 9),
        2 => step * (samples.below(1 << 22) >> samples.below(23)) as f64,
        _ => step + samples.scaled(1023 - 53, 1023 - 3),
    };
    (0..10_000).map(argument).map(|x| (x, 0.0)).collect()
}

#[test]
fn sums_and_differences_are_exactly_rounded() {
    check("x + y", |x, y| x + y, 0, &pairs(1));
    check("x - y", |x, y| x - y, 0, &pairs(2));
}

#[test]
fn products_quotients_and_roots_are_exactly_rounded() {
    check("x * y", |x, y| x * y, 0, &pairs(3));
    check("x % y", |x, y| x / y, 0, &pairs(4));
    check("sqrt(abs(x))", |x, _| x.abs().sqrt(), 0, &pairs(5));
    check("sqrt(x * x)", |x, _| (x * x).sqrt(), 0, &pairs(6));
}

#[test]
fn comparisons_agree() {
    let mut pairs = pairs(7);
    pairs.extend([(0.0, -0.0), (-0.0, 0.0), (-0.0, 5e-324), (-5e-324, 0.0)]);
    for (&(x, y), line) in pairs.iter().zip(calculate("x < y, x <= y, x = y, x > y", &pairs)) {
        assert_eq!(line, format!("{}{}{}{}", x < y, x <= y, x == y, x > y), "{x:e}, {y:e}");
    }
}

#[test]
fn whole_numbers_agree() {
    let mut arguments = arguments(8, 0.5);
    arguments.extend([0.49999999999999994, -2147483647.4999998, -2.5].map(|x| (x, 0.0)));
    check("floor(x)", |x, _| x.floor(), 0, &arguments);
    check("ceil(x)", |x, _| x.ceil(), 0, &arguments);
    arguments.retain(|(x, _)| x.abs() < 2147483647.5);
    check("round(x) + y", |x, _| x.round(), 0, &arguments);
}

#[test]
fn exp_and_ln_are_within_an_ulp() {
    let mut arguments = arguments(9, 1.0);
    let edges = [709.782712893384, -708.4, -745.1332191019411, -745.1332191019412, 5e-324];
    arguments.extend(edges.map(|x| (x, 0.0)));
    check("exp(x)", |x, _| x.exp(), 1, &arguments);
    check("ln(x)", |x, _| x.ln(), 1, &arguments);
}

#[test]
fn trigonometry_is_within_an_ulp() {
    let turns = arguments(10, std::f64::consts::FRAC_PI_2);
    check("sin(x)", |x, _| x.sin(), 1, &turns);
    check("cos(x)", |x, _| x.cos(), 1, &turns);
    check("arctan(x)", |x, _| x.atan(), 1, &arguments(11, 1.0));
}

#[test]
fn the_double_nearest_to_a_right_angle_keeps_its_digits() {
    let worst = 6381956970095103.0 * 2f64.powi(797);
    assert_eq!(calculate("cos(x)", &[(worst, 0.0)]), ["-4.687165924254628E-19"]);
}

/// The canonical format, from Rust's shortest digits.
pub fn canonical(x: f64) -> String {
    let shortest = format!("{x:e}");
    let count =
        shortest.bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count();
    // Of two shortest forms that are equally near, Rust takes the greater and we the even one.
    let nearest = format!("{x:.*e}", count - 1);
    let scientific = if nearest.parse() == Ok(x) { nearest } else { shortest };
    let (mantissa, exponent) = scientific.split_once('e').unwrap();
    let decimals = |before: i32| (count as i32 - before).max(1) as usize;
    match exponent.parse::<i32>().unwrap() {
        _ if x == 0.0 => "0.0".to_owned(),
        exponent @ -4..16 => format!("{x:.*}", decimals(exponent + 1)),
        exponent if count == 1 => format!("{mantissa}.0E{exponent}"),
        exponent => format!("{mantissa}E{exponent}"),
    }
}

#[test]
fn printing_gives_the_fewest_digits() {
    let mut samples = Samples::new(12);
    let twos = (0..2047).map(|exponent| f64::from_bits(exponent << 52));
    let tens = (-323..309).map(|exponent| format!("1e{exponent}").parse().unwrap());
    let edges = twos.chain(tens).flat_map(|x: f64| [x.next_down(), x, x.next_up()]);
    let values = edges.chain((0..200).map(f64::from_bits)).chain([f64::MAX]);
    let pairs: Vec<_> =
        values.chain((0..20_000).map(|_| samples.real())).map(|x| (x, 0.0)).collect();
    for (&(x, _), line) in pairs.iter().zip(calculate("x", &pairs)) {
        assert_eq!(line, canonical(x));
    }
}

#[test]
fn fixed_decimals_are_correctly_rounded() {
    let mut samples = Samples::new(13);
    let pair = |index| match index % 40 {
        0 => (samples.real(), samples.below(1100) as f64),
        1..20 => ((samples.below(4000) as f64 - 2000.0) / 64.0, samples.below(7) as f64),
        20..24 => (10f64.powi(samples.below(9) as i32).next_down(), samples.below(18) as f64),
        _ => (samples.scaled(1023 - 40, 1023 + 70), samples.below(25) as f64),
    };
    let pairs: Vec<_> = (0..4000).map(pair).collect();
    for (&(x, decimals), line) in pairs.iter().zip(calculate("rt(x, round(y), 9)", &pairs)) {
        let text = format!("{x:.*}", decimals as usize);
        let is_zero = text.bytes().all(|byte| b"-0.".contains(&byte));
        let text = if is_zero { text.trim_start_matches('-') } else { &text };
        assert_eq!(line, format!("{text:>9}"), "{x:e}");
    }
}

/// All the digits of the point halfway from `x` to the next double, with 1,075 decimals.
fn halfway(x: f64) -> String {
    let digits = |x: f64| format!("{x:01386.1075}").replace('.', "").into_bytes();
    let (mut total, other) = (digits(x), digits(x.next_up()));
    let mut carry = 0;
    for (digit, other) in total.iter_mut().zip(other).rev() {
        carry += *digit - b'0' + other - b'0';
        (*digit, carry) = (carry % 10, carry / 10);
    }
    for digit in &mut total {
        carry = carry * 10 + *digit;
        (*digit, carry) = (b'0' + carry / 2, carry % 2);
    }
    total.insert(total.len() - 1075, b'.');
    String::from_utf8(total).unwrap()
}

#[test]
fn reading_is_correctly_rounded() {
    let mut samples = Samples::new(14);
    let mut texts = Vec::new();
    for _ in 0..6000 {
        let length = 1 + samples.below(30);
        let digits: String = (0..length).map(|_| samples.below(10).to_string()).collect();
        texts.push(format!("{digits}E{:+}", samples.below(680) as i64 - 360));
    }
    let edges = [0.0, 5e-324, f64::MIN_POSITIVE.next_down(), 1.0, 9007199254740992.0];
    for x in edges.into_iter().chain((0..250).map(|_| samples.real().abs() / 2.0)) {
        let exact = halfway(x);
        let significant = exact.find(|c| !"0.".contains(c)).unwrap();
        let cut = |length: usize| &exact[..(significant + length).clamp(312, exact.len())];
        texts.extend([cut(19), cut(25), cut(400)].map(str::to_owned));
        texts.extend([format!("{exact}00001"), exact]);
    }
    texts.extend(
        ["1e-99999999999999999999", "0e99999999999", "1.7976931348623158e308"].map(Into::into),
    );
    texts.retain(|text| text.parse::<f64>().unwrap().is_finite());

    let questions: Vec<String> = texts.iter().map(|text| format!("{text} 0")).collect();
    for (text, line) in texts.iter().zip(answers(&calculator("x"), &questions)) {
        assert_eq!(line.parse::<f64>(), text.parse(), "{text}");
    }
}
