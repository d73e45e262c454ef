//! Finding and reading meshes. A closed surface's signed volume checks its corners and their order at once.

use handhold_import::{Triangle, load_triangles, mesh_path, shape_triangles};
use handhold_robot::Robot;
use handhold_robot::description::{Shape, Solid};
use handhold_robot::spatial::Vec3;
use std::f64::consts::PI;
use std::path::{Path, PathBuf};

/// A tetrahedron of volume 1.
const CORNERS: [[f32; 3]; 4] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
const FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
const OBJ: &str = "mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
const DAE: &str = r##"<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="0.01"/></asset><library_geometries><geometry id="g"><mesh>
<source id="s"><float_array id="a" count="12">0 0 0 100 0 0 0 200 0 0 0 300</float_array>
<technique_common><accessor source="#a" count="4" stride="3">
<param name="X" type="float"/><param name="Y" type="float"/><param name="Z" type="float"/>
</accessor></technique_common></source><vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
<triangles count="4"><input semantic="VERTEX" source="#v" offset="0"/><p>0 2 1 0 1 3 0 3 2 1 2 3</p></triangles>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="w"><node><instance_geometry url="#g"/></node></visual_scene>
</library_visual_scenes><scene><instance_visual_scene url="#w"/></scene></COLLADA>"##;

fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, content).unwrap();
    path.canonicalize().unwrap()
}

fn robot(folder: &Path, name: &str) -> Robot {
    Robot::from_urdf(write(folder, name, r#"<robot><link name="a"/></robot>"#)).unwrap()
}

fn volume(triangles: &[Triangle]) -> f64 {
    let corners = triangles.iter().map(|triangle| triangle.map(|corner| Vec3::from(corner.map(f64::from))));
    corners.map(|[a, b, c]| a.cross(&b).dot(&c) / 6.0).sum()
}

#[test]
fn each_format_gives_the_same_solid() {
    let (mut ascii, mut binary) =
        (String::from("solid a\n"), [format!("{:80}", "solid a\n").as_bytes(), &4u32.to_le_bytes()].concat());
    for face in FACES.map(|face| face.map(|corner| CORNERS[corner])) {
        let lines = face.map(|[x, y, z]| format!("vertex {x} {y} {z}\n")).concat();
        ascii += &format!("facet normal 0 0 0\nouter loop\n{lines}endloop\nendfacet\n");
        binary.extend([0.0; 3].iter().chain(face.as_flattened()).flat_map(|value| value.to_le_bytes()).chain([0, 0]));
    }
    ascii += "endsolid a\n";
    let folder = tempfile::tempdir().unwrap();
    let shouted = format!("\u{feff}{}", ascii.to_uppercase());
    let wide: Vec<u8> = shouted.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, content) in [
        ("a.stl", ascii.as_bytes()),
        ("e.stl", shouted.as_bytes()),
        ("f.stl", &wide),
        ("b.STL", &binary),
        ("c.obj", OBJ.as_bytes()),
        ("d.dae", DAE.as_bytes()),
    ] {
        let triangles = load_triangles(&write(folder.path(), name, content)).unwrap();
        assert!(triangles.len() == 4 && (volume(&triangles) - 1.0).abs() < 1e-5, "{name}");
    }
}

#[test]
fn bad_meshes_are_errors_that_name_the_file() {
    let folder = tempfile::tempdir().unwrap();
    for (name, content, words) in [
        ("a.stl", "version https://git-lfs".to_owned(), "git lfs pull"),
        ("b.stl", "solid a\nfacet".to_owned(), "not a valid mesh"),
        ("c.dae", DAE.replace("1 2 3</p>", "1 2 9</p>"), "not a valid mesh"),
        ("d.dae", "<node>".repeat(100_000), "deep"),
        ("e.obj", String::new(), "no triangles"),
        ("f.glb", String::new(), "only STL"),
    ] {
        let message = load_triangles(&write(folder.path(), name, content)).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(words), "{message}");
    }
}

#[test]
fn shapes_are_closed_and_face_outward() {
    let folder = tempfile::tempdir().unwrap();
    let robot = robot(folder.path(), "robot.urdf");
    write(folder.path(), "a.obj", OBJ);
    for (solid, exact, tolerance) in [
        (Solid::Box([1.0, 2.0, 3.0]), 6.0, 1e-5),
        (Solid::Cylinder([0.5, 4.0]), PI, 0.02),
        (Solid::Sphere(1.0), 4.0 / 3.0 * PI, 0.04),
        (Solid::Mesh("a.obj".into(), [2.0, -1.0, 1.0]), 2.0, 1e-5),
    ] {
        let shape = Shape { solid, xyz: [1.0, -2.0, 0.5], rpy: [0.3, 0.5, 0.7], color: None };
        assert!((volume(&shape_triangles(&robot, &shape).unwrap()) / exact - 1.0).abs() < tolerance, "{shape:?}");
    }
}

#[test]
fn meshes_are_found_however_they_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let robot = robot(folder.path(), "own/urdf/robot.urdf");
    let [own, other] = ["own/meshes/a b.stl", "other/meshes/a b.stl"].map(|name| write(folder.path(), name, ""));
    for (name, expected) in [
        ("../meshes/a b.stl", &own),
        ("..\\meshes\\a b.stl", &own),
        ("package://own/meshes/a%20b.stl", &own),
        ("package://renamed/meshes/a b.stl", &own),
        ("file:///home/someone/own/meshes/a b.stl", &own),
        ("package://other/meshes/a b.stl", &other),
        ("$(find other)/meshes/a b.stl", &other),
        (&format!("file://{}", other.display()), &other),
    ] {
        assert_eq!(&mesh_path(&robot, name).expect(name).canonicalize().unwrap(), expected, "{name}");
    }
    assert_eq!(mesh_path(&robot, "package://own/meshes/gone.stl"), None);
}
