use crate::{assert_refused, folder, load};
use handhold_robot::Robot;

fn robot(inside: &str) -> String {
    format!(r#"<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{inside}</robot>"#)
}

#[test]
fn macros_blocks_arguments_packages_and_yaml_expand() {
    let top = robot(
        r#"<xacro:arg name="count" default="3"/>
        <xacro:include filename="$(find parts)/urdf/chain.xacro"/>
        <xacro:include filename="extras/*.xacro"/>
        <xacro:include filename="absent.xacro" optional="true"/>
        <link name="link0"/>
        <xacro:chain left="$(arg count)"><origin xyz="0 0 ${-pi / 2}"/></xacro:chain>"#,
    );
    let chain = robot(
        r#"<xacro:include filename="masses.xacro"/>
        <xacro:macro name="chain" params="left index:=1 label:='a b' *origin">
          <link name="link${index}"><inertial><mass value="${masses['unit'] * index * scale}"/></inertial></link>
          <joint name="joint${index}" type="continuous">
            <parent link="link${index - 1}"/><child link="link${index}"/><xacro:insert_block name="origin"/>
          </joint>
          <xacro:if value="${left > 1}">
            <xacro:chain left="${left - 1}" index="${index + 1}"><xacro:insert_block name="origin"/></xacro:chain>
          </xacro:if>
        </xacro:macro>"#,
    );
    let masses = robot(r#"<xacro:property name="masses" value="${xacro.load_yaml('../masses.yaml')}"/>"#);
    let folder = folder(&[
        ("src/main/urdf/top.xacro", top.as_bytes()),
        ("src/main/urdf/extras/a.xacro", robot(r#"<xacro:property name="scale" value="2"/>"#).as_bytes()),
        ("src/vendor/parts-main/package.xml", b"<package><name>parts</name></package>"),
        ("src/vendor/parts-main/masses.yaml", b"unit: 0.25"),
        ("src/vendor/parts-main/urdf/chain.xacro", &[b"<!-- caf\xe9 -->", chain.as_bytes()].concat()),
        ("src/vendor/parts-main/urdf/masses.xacro", masses.as_bytes()),
    ]);
    let robot = Robot::from_urdf(folder.path().join("src/main/urdf/top.xacro")).unwrap();
    assert_eq!((robot.mass(), robot.joints().len()), (3.0, 3));
    assert!((robot.link_specs()[3].xyz[2] + std::f64::consts::FRAC_PI_2).abs() < 1e-12);
}

#[test]
fn a_yaml_path_of_any_form_starts_from_the_files_folder() {
    for argument in ["'../mass.yaml'", " name ", "(name)", "name if 1 > 0 else 'other.yaml'"] {
        let top = robot(&format!(
            r#"<xacro:property name="name" value="../mass.yaml"/>
            <xacro:property name="y" value="${{xacro.load_yaml({argument})}}"/>
            <link name="a"><inertial><mass value="${{y['mass']}}"/></inertial></link>"#
        ));
        let folder = folder(&[("urdf/top.xacro", top.as_bytes()), ("mass.yaml", b"mass: 2.5")]);
        assert_eq!(Robot::from_urdf(folder.path().join("urdf/top.xacro")).unwrap().mass(), 2.5, "{argument}");
    }
}

#[test]
fn two_yaml_files_that_are_named_alike_stay_apart() {
    let top = robot(
        r#"<xacro:property name="f" value="one.yaml"/><xacro:property name="g" value="two.yaml"/>
        <link name="a"><inertial><mass value="${load_yaml((f))['m'] + load_yaml((g))['m']}"/></inertial></link>"#,
    );
    let folder = folder(&[("top.xacro", top.as_bytes()), ("one.yaml", b"m: 1"), ("two.yaml", b"m: 20")]);
    assert_eq!(Robot::from_urdf(folder.path().join("top.xacro")).unwrap().mass(), 21.0);
}

#[test]
fn a_yaml_file_that_could_not_be_checked_first_is_refused() {
    let top =
        robot(r#"<xacro:macro name="m" params="y:=${load_yaml('a.yaml')}"><link name="a"/></xacro:macro><xacro:m/>"#);
    let folder = folder(&[("top.xacro", top.as_bytes()), ("a.yaml", b"m: 1")]);
    assert_refused(Robot::from_urdf(folder.path().join("top.xacro")), &["line 1", "load_yaml", "property"]);
}

#[test]
fn a_yaml_path_in_a_parameter_starts_from_the_files_folder() {
    for path in ["../mass.yaml", "$(dirname)/../mass.yaml"] {
        let top = robot(&format!(
            r#"<xacro:macro name="m" params="file">
              <xacro:property name="y" value="${{xacro.load_yaml(file)}}"/>
              <link name="a"><inertial><mass value="${{y['mass']}}"/></inertial></link>
            </xacro:macro><xacro:m file="{path}"/>"#
        ));
        let folder = folder(&[("urdf/top.xacro", top.as_bytes()), ("mass.yaml", b"mass: 2.5")]);
        assert_eq!(Robot::from_urdf(folder.path().join("urdf/top.xacro")).unwrap().mass(), 2.5);
    }
}

#[test]
fn faults_are_named() {
    for (inside, word) in [
        (r#"<xacro:include filename="gone.xacro"/>"#, "gone.xacro"),
        (r#"<xacro:include filename="robot.urdf"/>"#, "Circular"),
        (r#"<xacro:include filename="$(find no_such_package)/a.xacro"/>"#, "ROS_PACKAGE_PATH"),
        (r#"<xacro:if value="${lenght}"/>"#, "lenght"),
        (r#"<xacro:leg/>"#, "leg"),
        (&format!(r#"<xacro:if value="${{{}}}"/>"#, "(".repeat(100_000)), "50 deep"),
        (r#"<xacro:if value="$(command 'true')"/>"#, "command"),
    ] {
        assert_refused(load(robot(inside)), &["robot.urdf", word]);
    }
}

#[test]
fn an_expression_with_no_bound_on_its_work_is_refused() {
    let named =
        |code: &str| load(robot(&format!(r#"<xacro:property name="forearm" value="a/b"/><link name="${{{code}}}"/>"#)));
    for (code, word) in [
        ("[[x for x in y] for y in z]", "comprehension"),
        ("[1forx in y]", "comprehension"),
        ("lambdag :g(g)", "lambda"),
        ("'}' + 'a'.zfill(9e9)", "zfill"),
        ("'a'.replace('a', 'aa')", "replace"),
        (&("1+".repeat(300_000) + "1"), "8000 characters"),
    ] {
        assert_refused(named(code), &["line 1", word]);
    }
    assert_refused(load(robot(r#"<xacro:property name="f" value="lambda g: g(g)"/><a b="${f(f)}"/>"#)), &["lambda"]);
    for (code, name) in [
        ("forearm.replace('/', '_')", "a_b"),
        ("'yes' if forearm in ['a/b'] else 'no'", "yes"),
        (&("1+".repeat(3990) + "1"), "3991"),
    ] {
        assert!(named(code).unwrap().link(name).is_ok(), "{name}");
    }
}

#[test]
fn an_included_file_is_held_to_the_same_limits() {
    let top = robot(r#"<xacro:include filename="part.xacro"/>"#);
    let folder = folder(&[("top.xacro", top.as_bytes()), ("part.xacro", b"<!DOCTYPE a [<!ENTITY b 'c'>]><a/>")]);
    assert_refused(Robot::from_urdf(folder.path().join("top.xacro")), &["part.xacro", "line 1", "entity"]);
}

#[test]
fn runaway_expansion_is_refused() {
    let define = |params: &str, body: &str| format!(r#"<xacro:macro name="m" params="{params}">{body}</xacro:macro>"#);
    assert_refused(load(robot(&(define("", "<xacro:m/>") + "<xacro:m/>"))), &["recursion"]);

    let twice = r#"<xacro:m n="${n - 1}"/>"#.repeat(2);
    let padding = "x".repeat(20_000);
    let calls = define("n", &format!(r#"<a b="{padding}"/><xacro:if value="${{n > 0}}">{twice}</xacro:if>"#));
    let arguments = define("a", r#"<xacro:m a="${a}${a}"/>"#) + &format!(r#"<xacro:m a="{padding}"/>"#);
    let blocks = define("**b", &r#"<xacro:insert_block name="b"/>"#.repeat(2));
    let blocks = blocks + &"<xacro:m><b>".repeat(40) + "<c/>" + &"</b></xacro:m>".repeat(40);
    let property = |i: usize| format!(r#"<xacro:property name="p{i}" value="${{p{0}}}${{p{0}}}"/>"#, i + 1);
    for inside in [calls + r#"<xacro:m n="40"/>"#, arguments, blocks, (0..60).map(property).collect()] {
        assert_refused(load(robot(&inside)), &["robot.urdf", "over the limit"]);
    }
}

#[test]
fn a_yaml_file_that_explodes_is_refused() {
    let level = |i: usize| format!("a{}: &a{0} [{}]\n", i + 1, format!("*a{i},").repeat(10));
    let aliases = "a0: &a0 [1]\n".to_owned() + &(0..12).map(level).collect::<String>();
    let by_name = r#"<xacro:property name="y" value="${xacro.load_yaml('big.yaml')}"/>"#;
    let by_property = r#"<xacro:property name="f" value="$(dirname)/big.yaml"/><a b="${load_yaml(f)}"/>"#;
    for (inside, yaml) in [(by_name, &aliases), (by_property, &aliases), (by_name, &"- ".repeat(100_000))] {
        let folder = folder(&[("top.xacro", robot(inside).as_bytes()), ("big.yaml", yaml.as_bytes())]);
        assert_refused(Robot::from_urdf(folder.path().join("top.xacro")), &["big.yaml", "over the limit"]);
    }
}
