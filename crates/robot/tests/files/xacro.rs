use crate::{assert_refused, folder, load};
use handhold_robot::Robot;

pub fn robot(inside: &str) -> String {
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
        (r#"<xacro:include filename="robot.urdf"/>"#, "circle"),
        (r#"<xacro:include filename="$(find no_such_package)/a.xacro"/>"#, "ROS_PACKAGE_PATH"),
        (r#"<xacro:if value="${lenght}"/>"#, "lenght"),
        (r#"<xacro:leg/>"#, "leg"),
        (&format!(r#"<xacro:if value="${{{}}}"/>"#, "(".repeat(1000)), "50 deep"),
        (r#"<xacro:if value="$(command 'true')"/>"#, "command"),
    ] {
        assert_refused(load(robot(inside)), &["robot.urdf", word]);
    }
}

/// Each mass is the one that ROS's `xacro` 2.2 gives.
#[test]
fn scopes_and_the_order_of_evaluation_are_xacros() {
    let set =
        |name: &str, value: &str, more: &str| format!(r#"<xacro:property name="{name}" value="{value}" {more}/>"#);
    let body = r#"<link name="a"><inertial><mass value="${m}"/></inertial></link>"#;
    let define =
        |params: &str, inside: &str| format!(r#"<xacro:macro name="part" params="{params}">{inside}</xacro:macro>"#);
    let (two, five) = (set("a", "2", ""), set("a", "5", ""));
    let cases: [(&[&str], f64); 10] = [
        (&[&two, &set("m", "${a * 2}", ""), &five, body], 10.0),
        (&[&two, &set("m", "${a * 2}", r#"lazy_eval="false""#), &five, body], 4.0),
        (&[&two, &set("m", "${a * 2}", ""), "<gazebo>${m}</gazebo>", &five, body], 4.0),
        (&[&two, &set("m", "${a * 3}", ""), &define("a", body), r#"<xacro:part a="10"/>"#], 6.0),
        (&[&two, &define("m:=${a * 2}", body), "<xacro:part/>"], 4.0),
        (&[&set("m", "7", ""), &define("m:=^|1", body), "<xacro:part/>"], 7.0),
        (&[&define("m", body), r#"<xacro:call macro="${'pa' + 'rt'}" m="6"/>"#], 6.0),
        (&[&define("a", &set("m", "${a}", r#"scope="parent""#)), r#"<xacro:part a="3"/>"#, body], 3.0),
        (&[&set("a", "'3'", ""), &set("m", "${2 if a == '3' else 8}", ""), body], 8.0),
        (&[r#"<xacro:include filename="sizes.xacro" ns="s"/>"#, &two, &set("m", "${s.a + a}", ""), body], 7.0),
    ];
    for (parts, mass) in cases {
        let folder =
            folder(&[("top.xacro", robot(&parts.concat()).as_bytes()), ("sizes.xacro", robot(&five).as_bytes())]);
        assert_eq!(Robot::from_urdf(folder.path().join("top.xacro")).unwrap().mass(), mass, "{parts:?}");
    }
}

#[test]
fn arguments_replace_defaults_and_a_stray_one_is_named() {
    let top = robot(
        r#"<xacro:arg name="more" default="1"/>
        <link name="a"><inertial><mass value="${$(arg kilos) + $(arg more)}"/></inertial></link>"#,
    );
    let folder = folder(&[("top.xacro", top.as_bytes())]);
    let open = |arguments: &[(&'static str, &'static str)]| {
        Robot::from_xacro(folder.path().join("top.xacro"), arguments.to_vec())
    };
    assert_refused(open(&[]), &["line 2", "`kilos:=value`"]);
    assert_eq!(open(&[("kilos", "3"), ("more", "0.5")]).unwrap().mass(), 3.5);
    let robot = open(&[("kilos", "3"), ("mroe", "0.5")]).unwrap();
    assert!(robot.mass() == 4.0 && robot.warnings()[0].contains("did you mean `more`"));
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
    let properties = (0..60).map(property).collect::<String>() + r#"<xacro:property name="p60" value="x"/>${p0}"#;
    for inside in [calls + r#"<xacro:m n="40"/>"#, arguments, blocks, properties] {
        assert_refused(load(robot(&inside)), &["robot.urdf", "over the limit"]);
    }
}

#[test]
fn a_yaml_file_that_explodes_is_refused() {
    let level = |i: usize| format!("a{}: &a{0} [{}]\n", i + 1, format!("*a{i},").repeat(10));
    let aliases = "a0: &a0 [1]\n".to_owned() + &(0..12).map(level).collect::<String>();
    let top = robot(r#"<a b="${xacro.load_yaml('big.yaml')}"/>"#);
    for yaml in [aliases, "- ".repeat(100_000)] {
        let folder = folder(&[("top.xacro", top.as_bytes()), ("big.yaml", yaml.as_bytes())]);
        assert_refused(Robot::from_urdf(folder.path().join("top.xacro")), &["top.xacro", "over the limit"]);
    }
}
