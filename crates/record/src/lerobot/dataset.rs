//! The tables and the metadata of a data set, as LeRobot's version 3.0 lays them out.

use super::episode::Feature;
use super::staging::Staging;
use super::statistics;
use super::table::{self, Column, Values};
use super::video::Videos;
use crate::failure::Failure;
use serde_json::{Map, Value, json};
use std::io::Write;

const VIDEO_KEY: &str = "observation.images.head";
const FILES_PER_CHUNK: usize = 1_000;
const DATA_FILE_MEGABYTES: usize = 100;

pub(super) struct Episode {
    pub task: String,
    pub length: usize,
    pub features: Vec<Feature>,
}

pub(super) struct Dataset {
    pub robot: String,
    pub fps: u32,
    /// There is at least one, and all have the same features.
    pub episodes: Vec<Episode>,
    pub videos: Videos,
}

fn numbered(folder: &str, file: usize, extension: &str) -> String {
    format!("{folder}/chunk-{:03}/file-{:03}.{extension}", file / FILES_PER_CHUNK, file % FILES_PER_CHUNK)
}

/// Each episode has a video file of its own.
pub(super) fn video_path(episode: usize) -> String {
    numbered(&format!("videos/{VIDEO_KEY}"), episode, "mp4")
}

impl Dataset {
    pub fn frames(&self) -> usize {
        self.episodes.iter().map(|episode| episode.length).sum()
    }

    /// `info.json` comes last, since that makes a folder a data set.
    pub fn write(&self, folder: &Staging) -> Result<(), Failure> {
        let (mut tasks, mut starts, mut files, mut bytes) = (Vec::new(), vec![0], Vec::new(), 0);
        for (index, episode) in self.episodes.iter().enumerate() {
            tasks.extend((!tasks.contains(&episode.task)).then(|| episode.task.clone()));
            starts.push(starts[index] + episode.length);
            let own: usize = episode.features.iter().map(|feature| 4 * feature.values.len()).sum();
            let is_full = index > 0 && bytes + own > DATA_FILE_MEGABYTES << 20;
            files.push(files.last().map_or(0, |last| last + usize::from(is_full)));
            bytes = own + if is_full { 0 } else { bytes };
        }
        let all: Vec<usize> = (0..self.episodes.len()).collect();
        for own in all.chunk_by(|&a, &b| files[a] == files[b]) {
            table::write(
                folder.create(&numbered("data", files[own[0]], "parquet"))?,
                &self.rows(own, &starts, &tasks),
                None,
            )?;
        }
        table::write(folder.create(&numbered("meta/episodes", 0, "parquet"))?, &self.index(&starts, &files), None)?;
        let columns = [Column::whole("task_index", 0..tasks.len()), Column::new("task", Values::Text(tasks.clone()))];
        table::write(folder.create("meta/tasks.parquet")?, &columns, Some(task_as_index()))?;
        let columns = self.rows(&all, &starts, &tasks);
        for (name, document) in [("stats", self.statistics(&columns)), ("info", self.info(&columns, tasks.len()))] {
            let mut file = folder.create(&format!("meta/{name}.json"))?;
            file.write_all(&serde_json::to_vec_pretty(&document)?).and_then(|()| file.sync_all())?;
        }
        Ok(())
    }

    /// The frames of some episodes. A feature of one number is a plain column, and not a list.
    fn rows(&self, episodes: &[usize], starts: &[usize], tasks: &[String]) -> Vec<Column> {
        let features = self.episodes[0].features.iter().enumerate().map(|(index, feature)| {
            let values = episodes.iter().flat_map(|&episode| &self.episodes[episode].features[index].values);
            let list = Some(feature.names.len()).filter(|&width| width > 1);
            Column { list, ..Column::new(feature.key, Values::Single(values.copied().collect())) }
        });
        let frames =
            || episodes.iter().flat_map(|&episode| (0..self.episodes[episode].length).map(move |at| (episode, at)));
        let task = |episode: &Episode| tasks.iter().position(|task| *task == episode.task).unwrap_or_default();
        let (task, time): (Vec<usize>, _) =
            (self.episodes.iter().map(task).collect(), |at| at as f64 / f64::from(self.fps));
        let places = [
            Column::new("timestamp", Values::Single(frames().map(|(_, at)| time(at) as f32).collect())),
            Column::whole("frame_index", frames().map(|(_, at)| at)),
            Column::whole("episode_index", frames().map(|(episode, _)| episode)),
            Column::whole("index", frames().map(|(episode, at)| starts[episode] + at)),
            Column::whole("task_index", frames().map(|(episode, _)| task[episode])),
        ];
        features.chain(places).collect()
    }

    /// A row for each episode, which says where its frames are.
    fn index(&self, starts: &[usize], files: &[usize]) -> Vec<Column> {
        let (count, lengths) = (self.episodes.len(), || self.episodes.iter().map(|episode| episode.length));
        let place = |folder: &str, files: &[usize]| {
            [
                Column::whole(&format!("{folder}/chunk_index"), files.iter().map(|file| file / FILES_PER_CHUNK)),
                Column::whole(&format!("{folder}/file_index"), files.iter().map(|file| file % FILES_PER_CHUNK)),
            ]
        };
        let tasks = Values::Text(self.episodes.iter().map(|episode| episode.task.clone()).collect());
        let mut columns = vec![
            Column::whole("episode_index", 0..count),
            Column { list: Some(1), ..Column::new("tasks", tasks) },
            Column::whole("length", lengths()),
            Column::whole("dataset_from_index", starts[..count].iter().copied()),
            Column::whole("dataset_to_index", starts[1..].iter().copied()),
        ];
        columns.extend(place("data", files).into_iter().chain(place("meta/episodes", &vec![0; count])));
        if self.videos.size.is_some() {
            let (folder, ends) =
                (format!("videos/{VIDEO_KEY}"), lengths().map(|length| length as f64 / f64::from(self.fps)));
            columns.extend(place(&folder, &Vec::from_iter(0..count)));
            columns.push(Column::new(&format!("{folder}/from_timestamp"), Values::Double(vec![0.0; count])));
            columns.push(Column::new(&format!("{folder}/to_timestamp"), Values::Double(ends.collect())));
        }
        columns
    }

    fn statistics(&self, columns: &[Column]) -> Value {
        let of_column = |column: &Column| {
            let width = column.list.unwrap_or(1);
            let entry = |entry: usize| match &column.values {
                Values::Whole(values) => values.iter().map(|&value| value as f64).collect(),
                Values::Single(values) => values.iter().skip(entry).step_by(width).map(|&value| value.into()).collect(),
                _ => Vec::new(),
            };
            (column.name.clone(), statistics::of((0..width).map(entry), self.frames(), Value::from))
        };
        let mut all: Map<_, _> = columns.iter().map(of_column).collect();
        if let Videos { size: Some(_), pixels, sampled } = &self.videos {
            let channel = |channel: usize| pixels.iter().map(|pixel| f64::from(pixel[channel]) / 255.0).collect();
            all.insert(VIDEO_KEY.into(), statistics::of((0..3).map(channel), *sampled, |figure| json!([[figure]])));
        }
        all.into()
    }

    fn info(&self, columns: &[Column], tasks: usize) -> Value {
        let describe = |column: &Column| {
            let kind = if let Values::Whole(_) = column.values { "int64" } else { "float32" };
            let feature = self.episodes[0].features.iter().find(|feature| feature.key == column.name);
            let names = feature.filter(|_| column.list.is_some()).map(|feature| &feature.names);
            (column.name.clone(), json!({ "dtype": kind, "shape": [column.list.unwrap_or(1)], "names": names }))
        };
        let mut features: Map<_, _> = columns.iter().map(describe).collect();
        if let Some([width, height]) = self.videos.size {
            let info = json!({
                "video.height": height,
                "video.width": width,
                "video.channels": 3,
                "video.codec": "mjpeg",
                "video.fps": self.fps,
                "video.is_depth_map": false,
                "has_audio": false,
            });
            let (shape, names) = ([height, width, 3], ["height", "width", "channels"]);
            features
                .insert(VIDEO_KEY.into(), json!({ "dtype": "video", "shape": shape, "names": names, "info": info }));
        }
        let place = "chunk-{chunk_index:03d}/file-{file_index:03d}";
        json!({
            "codebase_version": "v3.0",
            "robot_type": self.robot,
            "total_episodes": self.episodes.len(),
            "total_frames": self.frames(),
            "total_tasks": tasks,
            "chunks_size": FILES_PER_CHUNK,
            "data_files_size_in_mb": DATA_FILE_MEGABYTES,
            "video_files_size_in_mb": 200,
            "fps": self.fps,
            "splits": { "train": format!("0:{}", self.episodes.len()) },
            "data_path": format!("data/{place}.parquet"),
            "video_path": self.videos.size.map(|_| format!("videos/{{video_key}}/{place}.mp4")),
            "features": features,
        })
    }
}

/// LeRobot takes a frame's task from pandas's index of the table. Without this, it gets a number.
fn task_as_index() -> String {
    let column = |name: &str, pandas: &str, numpy: &str| json!({ "name": name, "field_name": name, "pandas_type": pandas, "numpy_type": numpy, "metadata": null });
    let columns = [column("task_index", "int64", "int64"), column("task", "unicode", "object")];
    json!({ "index_columns": ["task"], "column_indexes": [], "columns": columns }).to_string()
}
