//! What texts mean, and why they are refused.

use super::system;
use crate::{Model, Range};
use homeolab_core::dynamics::{Dynamics, Instant};

/// The slope of the first variable at its start.
fn first_slope(text: &str) -> f64 {
    let mut system = system(text);
    let (state, mut slopes) = (system.start(), vec![0.0; system.size()]);
    system.slope(&Instant::plain(0.0, &state), &mut slopes);
    slopes[0]
}

#[test]
fn formulas_have_their_school_values() {
    for (formula, value) in [
        ("2^-1 + 2*-3", -5.5),
        ("-2^2 + 2**3", 4.0),
        ("8/4/2 - (7-2-1)", -3.0),
        ("2^-1*4", 2.0),
        ("0/0 + heav(0) + sign(0)", 1.0),
        ("flr(-1.5) + 10*ceil(-1.5) + 100*mod(-1,3)", 188.0),
        ("(1>0&2>1) + 2*(1>2|0) + 4*(1!=2) + 8*(2^2>3) + 16*(1>-1)", 29.0),
        ("if(0)then(1/0)else(3)", 3.0),
        ("sum(1,3)of(sum(1,i')of(i'))", 10.0),
        ("1.e1 + .5 + 1e-1*10 + 2min", 131.5),
        ("3 − 2×4", -5.0),
    ] {
        assert_eq!(first_slope(&format!("x' = {formula}")), value, "{formula}");
    }
}

#[test]
fn lines_mean_the_same_in_any_order_and_spelling() {
    for (text, value) in [
        ("2*tau * dX/dT = a\nA = b + 1\nb = 3\nparm tau=4", 0.5),
        ("x' = 5HT + f(2)\n5ht = 1\nf(x) = x*x\ninit x=9", 5.0),
        ("x' = x\ninit x=1\nx(0) = 2\ninit x=3", 3.0),
        ("x' = shift(y1, 2)\n%[1..2]\ny[j]' = 0\nz[j]' = 0\n%\ninit y[1..2]=[j*5]", 10.0),
        ("x' = a +\\\n  1 # note\np a=2 b\nd\nnot read", 3.0),
        ("x' = x\nglobal 0 t {x=2; x=x*x}", 4.0),
        ("x' = x\nm = t/60\nglobal 0 m {x=2}\nk = m + 1\nglobal 0 k {x=5}", 2.0),
        ("x' = 100*w(1.5) + w(-1.5) + w(6)\ntable w % 5 0 4 t^2", 278.5),
        ("x' = y3\ny[1...3] = [j] + t", 3.0),
        ("x' = q\naux q = 7\naux dx/dt = q\nq = 1 + 1", 2.0),
    ] {
        assert_eq!(first_slope(text), value, "{text}");
    }
}

#[test]
fn a_refusal_gives_line_column_and_cause() {
    for (text, line, column, cause) in [
        ("x' = -x/tua\npar tau=2", 1, 9, "closest name is `tau`"),
        ("# θ\nθ' = θ + (1", 2, 10, "never closed"),
        ("x' = 1 +\\\n  2 2", 2, 5, "operator is missing"),
        ("x' = 2x", 1, 6, "`2*x`"),
        ("x' = t>x+1", 1, 7, "brackets"),
        ("x' = 2*x>1", 1, 9, "brackets"),
        ("x' = -x<0", 1, 8, "brackets"),
        ("x' = 0<x<1", 1, 9, "chained"),
        ("x' = x+1&t", 1, 9, "brackets"),
        ("x' = x^2^3", 1, 9, "brackets"),
        ("h' = 2h", 1, 6, "time or a product"),
        ("x' = 1\npar a=1/2", 2, 7, "plain number"),
        ("x' = 1\npar tau=10 ms", 2, 12, "without a space"),
        ("x' = 1\na = 2\ninit x=a", 3, 8, "x(0) = a"),
        ("x' = 1\nX = 2", 2, 1, "defined on line 1"),
        ("x' = a\na = b\nb = a + 1", 3, 5, "through itself"),
        ("x' = 1\nf(a) = g(a)\ng(a) = f(a)", 3, 8, "through itself"),
        ("tau dx/dt = 1", 1, 1, "write `*`"),
        ("a + b * dx/dt = 1", 1, 1, "factor"),
        ("x' = y\naux y = 1", 1, 6, "`aux`"),
        ("x' = ran(1)", 1, 6, "`ran` is left out"),
        ("x' = sine(x)", 1, 6, "closest is `sin`"),
        ("x' = delay(x + 1, 2)", 1, 12, "takes a variable"),
        ("x' = 1\nglobal 0 x-1 {x=0}", 2, 10, "global 0 t"),
        ("x' = 1\nbeta 2", 2, 1, "`beta = 2`"),
        ("x' = kp(1 - x)", 1, 6, "`kp*(…)`"),
        ("x'' = -x", 1, 1, "second derivative"),
        ("x' = w(x)\ntable w w.tab", 2, 1, "from files"),
        ("x[0..2]' = x[j-1]", 1, 13, "makes no name"),
        ("x(t+1) = x", 1, 3, "maps"),
        ("#include other.ode", 1, 1, "left out"),
        ("# nothing", 1, 1, "no equation"),
        ("x[1..501]' = 0", 1, 1, "500 variables"),
        ("x[1..2000000000]' = 0", 1, 1, "too large"),
        ("x' = sum(1,300000)of(x)", 1, 10, "200000 operations"),
    ] {
        let refusal = Model::read(text).err().unwrap_or_else(|| panic!("{text} is accepted"));
        assert_eq!((refusal.line, refusal.column), (line, column), "{text}: {refusal}");
        assert!(refusal.cause.contains(cause), "{text}: {refusal}");
    }
}

#[test]
fn texts_at_the_limits_need_no_deep_stack_and_those_past_them_are_refused() {
    let nested = |depth: usize| format!("x' = {}x{}", "1+2*-sin(".repeat(depth), ")^2".repeat(depth));
    let chain: String = (1..4000).map(|k| format!("q{k}=q{}+1\n", k + 1)).collect();
    let calls = |body: &str| {
        (1..3000)
            .map(|k| format!("f{k}(a)={}\n", body.replace('F', &format!("f{}", k + 1))))
            .collect::<String>()
    };
    assert!(first_slope(&nested(100)).is_finite());
    assert_eq!(first_slope(&format!("x' = {}", ["1"; 30_000].join("+"))), 30_000.0);
    assert_eq!(first_slope(&format!("x' = q1\n{chain}q4000=t")), 3999.0);
    let doubling: String = (1..40).map(|k| format!("f{k}(a)=f{0}(a)+f{0}(a+1)\n", k + 1)).collect();
    for (text, cause) in [
        (nested(101), "100 deep"),
        (format!("x' = 1 #{}", "x".repeat(70_000)), "64 kB"),
        (format!("x' = f1(x)\n{}f3000(a)=a", calls("F(a)")), "nested too deeply"),
        (format!("x' = f1(x)\n{doubling}f40(a)=a"), "200000 operations"),
    ] {
        assert!(Model::read(&text).is_err_and(|refusal| refusal.cause.contains(cause)), "{cause}");
    }
}

#[test]
fn what_xppaut_reads_otherwise_is_warned_of() {
    let warnings = |text: &str| system(text).model().warnings.clone();
    for text in [
        "x' = a\npar a= 1",
        "x' = 1\nx(0) = a\na = 2",
        "x' = 1\nx(0) = -60",
        "x' = 2*not(x)",
        "x' = a\na = b\nb = t",
        "x' = delay(x, 1)\ninit x=1",
    ] {
        assert!(matches!(&warnings(text)[..], [only] if only.contains("XPPAUT")), "{text}");
    }
    assert_eq!(warnings("x' = q*delay(x, 1)\nq = a*t\npar a = 1\nx(0) = 1 + t\nb = 2"), [""; 0]);
}

#[test]
fn a_comment_gives_a_slider_its_range_and_title() {
    let system = system("x' = a + b + c\na = 5ms # 1..100 log Time of Rise\nb = 2 # -1..3\nc = 1 # A note");
    let read =
        system.model().parameters.iter().map(|parameter| (parameter.range, parameter.title.as_deref()));
    let range = |from, to, is_log| Some(Range { from, to, is_log });
    let wanted = [
        (range(0.001, 0.1, true), Some("Time of Rise")),
        (range(-1.0, 3.0, false), None),
        (None, Some("A note")),
    ];
    assert_eq!(read.collect::<Vec<_>>(), wanted);
}

#[test]
fn equations_are_set_as_in_print() {
    let model = system("tau_w * dw1/dt = max(w1 - goal, 0)*2/(1 + w1^2)\npar tau_w=1, goal=2");
    assert_eq!(
        model.model().typeset(),
        [r"τ_w\,\frac{d w_1}{d t} = \frac{{[w_1 − \text{goal}]}_+ ⋅ 2}{1 + {w_1}^{2}}"]
    );
}

#[test]
fn a_gate_takes_its_limit_in_every_form() {
    for formula in [
        "0.1*(v+40)/(1-exp(-(v+40)/10))",
        "(0.1*v+4)/(1-exp(-0.1*v-4))",
        "0.1*(-40-v)/(exp((-40-v)/10)-1)",
        "0.1/(1-exp(-(v+h)/k))*(v+h)",
        "(v/k+h/k)/(-exp(-(h+v)/k)+1)",
        "(v+40)*(v+41)/(k*exp((v+40)/k)-k)/(v+41)",
        "trap((v+40)/10)\ntrap(u) = u/(exp(u)-1)",
    ] {
        for (offset, clamp) in
            [(0.0, "par"), (1e-11, "par"), (0.0, "number"), (1e-11, "number"), (0.0, "v'=0\ninit")]
        {
            let text = format!("x' = {formula}\npar h=40, k=10\n{clamp} v={}", offset - 40.0);
            assert!((first_slope(&text) - 1.0).abs() < 1e-11, "{text} gives {}", first_slope(&text));
        }
        // Both sides of where the series takes over.
        let at = |v: f64| first_slope(&format!("x' = {formula}\npar h=40, k=10, v={v}"));
        assert!((at(-39.500_000_000_1) - at(-39.499_999_999_9)).abs() < 2e-11, "{formula}");
    }
    assert!(first_slope("x' = (v+41)/(exp(v+40)-1)\npar v=-40") > 1e14, "a pole stays");
}

#[test]
fn a_refusal_offers_the_edit_that_gets_further() {
    for (text, mended) in [
        ("x' = -k*x\nd\nnotes", "x' = -k*x\npar k=1\nd\nnotes"),
        ("x' = a\npar a=1/2, b=-3*a\ninit x=b", "x' = a\npar a=1, b=-3\ninit x=0"),
        ("The model of 1952\nx' = 1\n*****", "# The model of 1952\nx' = 1\n# *****"),
    ] {
        let mend = Model::read(text).err().and_then(|refusal| refusal.mend);
        assert_eq!(mend.map(|mend| mend.text).as_deref(), Some(mended));
    }
}
