// The colours that mean something. The style sheet gets them from here, as `--region` and so on.
export const PALETTE = {
  backdrop: "#111722",
  region: "#35d6a4",
  preview: "#5fb0ff",
  com: "#ff8f4d",
  target: "#f4f7fb",
  force: "#ffd964",
  nominal: "#93a0b4",
  retargeted: "#bb9bff",
  surface: "#8ea3c2",
  object: "#ff5f7e",
  danger: "#ff5d55",
  muted: "#8e9bb0",
  line: "#263042",
} as const;
