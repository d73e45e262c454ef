//! A scene's surfaces from its cloud file, and what is suspect in them.

use crate::file::{CloudSource, Polygon, SceneFile};
use crate::surfaces::{isometry, surfaces_of};
use handhold::{Error, Robot};
use handhold_planes::{Cloud, Intrinsics};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Kinematics, check, files};
use std::path::Path;

pub(crate) fn polygons(
    source: &CloudSource,
    folder: &Path,
    scene: &SceneFile,
    robot: &Robot,
    warnings: &mut Vec<String>,
) -> Result<Vec<Polygon>, Error> {
    source.sensor.validate().map_err(|error| error.under("sensor"))?;
    let intrinsics = source.intrinsics.map(|[fx, fy, cx, cy]| Intrinsics { fx, fy, cx, cy, depth_scale: 1e-3 });
    let mut cloud = Cloud::read(files::beside(folder, &source.file), intrinsics.as_ref()).map_err(Error::new)?;
    if let Some(viewpoint) = source.viewpoint {
        check::finite("viewpoint", &viewpoint)?;
        cloud = cloud.with_sensor(isometry(&source.sensor).inverse_transform_point(&viewpoint.into()).coords);
    }
    let polygons: Vec<Polygon> =
        surfaces_of(&cloud, &source.sensor, scene.friction).iter().map(Polygon::from).collect();

    let mut start = robot.standing();
    start.base = scene.start.as_ref().and_then(|start| start.base).unwrap_or(start.base);
    let (model, humanoid) = (robot.model(), robot.humanoid()?);
    let kinematics = Kinematics::new(model, &start);
    let shoulders = [0, 1].map(|side| humanoid.shoulder_and_reach(model, &kinematics, side).0);
    let is_behind = |polygon: &Polygon, point: &Vec3| {
        Vec3::from(polygon.normal).dot(&(point - Vec3::from(polygon.corners[0]))) < 0.0
    };
    let away = polygons.iter().filter(|polygon| shoulders.iter().all(|shoulder| is_behind(polygon, shoulder))).count();
    let warning = cloud.warning("`cloud.viewpoint`").or_else(|| match away {
        _ if polygons.is_empty() => {
            Some("it shows no flat surface above the floor; check its units and `cloud.sensor`".into())
        }
        0 => None,
        _ => Some(format!(
            "{away} of its {} surfaces face down or away from the robot, which can brace only on a surface's front. \
             Surfaces face the cloud's origin, unless `cloud.viewpoint` says where it was seen from",
            polygons.len()
        )),
    });
    warnings.extend(warning.map(|warning| format!("cloud: {warning}")));
    Ok(polygons)
}
