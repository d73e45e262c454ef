//! Expressions and YAML in xacro. Each expected text is what Python 3.11 and PyYAML 6 print.

use crate::xacro::robot;
use crate::{assert_refused, folder};
use handhold_robot::{Error, Robot};

fn named_by(code: &str, yaml: &str) -> Result<Robot, Error> {
    let top = robot(&format!(r#"<link name="${{{code}}}"/>"#));
    Robot::from_urdf(folder(&[("top.xacro", top.as_bytes()), ("a.yaml", yaml.as_bytes())]).path().join("top.xacro"))
}

#[test]
fn expressions_mean_what_they_mean_in_python() {
    for (code, text) in [
        ("10 + -2**2", "6"),
        ("2**3**2", "512"),
        ("2**-1", "0.5"),
        ("-7 // 2", "-4"),
        ("-1 % 4", "3"),
        ("5.5 % -2", "-0.5"),
        ("1 // 0.1", "9.0"),
        ("7 / 2", "3.5"),
        ("4 / 2", "2.0"),
        ("int(-2.7)", "-2"),
        ("round(2.5)", "2"),
        ("round(2.675, 2)", "2.67"),
        ("round(1250, -2)", "1200"),
        ("1 < 5 < 4", "False"),
        ("0 or 'a' and 3", "3"),
        ("not 1 == 2", "True"),
        ("'left' + '_arm'", "left_arm"),
        ("'3' == 3", "False"),
        ("True + True", "2"),
        ("1e16", "1e+16"),
        ("0.00001", "1e-05"),
        ("0.1 + 0.2", "0.30000000000000004"),
        ("10**20", "100000000000000000000"),
        ("str(1.0) * 2", "1.01.0"),
        ("'abcdef'[::-2]", "fdb"),
        ("[q * q for q in range(4) if q]", "[1, 4, 9]"),
        ("(1,)", "(1,)"),
        ("max([-3, 2], key=lambda q: q * q)", "-3"),
        ("list(map(float, '1 2'.split()))", "[1.0, 2.0]"),
        ("'%05.1f|%g|%s' % (-2.25, 1e-5, [1, 'a'])", "-02.2|1e-05|[1, 'a']"),
        ("dict(a=1).get('b', None)", "None"),
        ("floor(-0.5)", "-1"),
        ("degrees(pi / 4)", "45.0"),
        (&("1+".repeat(3990) + "1"), "3991"),
    ] {
        assert_eq!(named_by(code, "").unwrap().link_specs()[0].name, text, "{code}");
    }
}

#[test]
fn yaml_is_version_1_1() {
    for (yaml, text) in [
        ("k: [no, On, y, ~, 'no']", "[False, True, 'y', None, 'no']"),
        ("k: [010, 09, 0x1F, 1_000, 1e3, 1.0e+3, .5]", "[8, '09', 31, 1000, '1e3', 1000.0, 0.5]"),
        ("k: [!degrees 180, !millimeters 250]", "[3.141592653589793, 0.25]"),
        ("base: &b {x: 1, z: 2}\nk: {z: 3, <<: *b}", "{'x': 1, 'z': 3}"),
    ] {
        assert_eq!(named_by("xacro.load_yaml('a.yaml').k", yaml).unwrap().link_specs()[0].name, text);
    }
}

#[test]
fn what_python_refuses_or_cannot_finish_is_refused() {
    for (code, word) in [
        ("1 / 0", "zero"),
        ("sqrt(-1)", "no finite value"),
        ("(-8) ** 0.5", "real"),
        ("'a' + 1", "str and int"),
        ("[1][1]", "outside"),
        ("1 2", "missing"),
        ("007", "number"),
        ("''.__class__", "cannot stand"),
        ("9**9**9", "size"),
        ("[f() for f in [lambda: q for q in [1, 2]]]", "outlives"),
        ("erf(1)", "not evaluated"),
        ("'a' * 10**12", "over the limit"),
        ("'a'.zfill(10**12)", "over the limit"),
        ("'%999999999999d' % 1", "over the limit"),
        ("[0 for a in range(9999) for b in range(9999) if a < 0]", "over the limit"),
        ("(lambda g: g(g))(lambda g: g(g))", "over the limit"),
        (&("1+".repeat(300_000) + "1"), "8000 characters"),
    ] {
        assert_refused(named_by(code, ""), &["line 1", word]);
    }
}
