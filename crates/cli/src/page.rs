//! The shell of a self-contained HTML report.

use crate::svg::escape;

const STYLE: &str = "
body{margin:0;background:#f3f5f8;color:#1d2430;font:15px/1.5 Inter,system-ui,sans-serif}
main{max-width:1180px;margin:auto;padding:28px 20px}
h1{margin:0;font-size:26px}h2{margin:30px 0 8px;font-size:18px}p{margin:6px 0;color:#566070}
.grid{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(100%,440px),1fr));gap:14px;margin-top:14px}
.grid>svg,.card,table{background:white;border-radius:10px;box-shadow:0 1px 3px #1d24301f}
.grid>svg{width:100%}.card{padding:12px 16px}
.figures{display:grid;grid-template-columns:repeat(auto-fit,minmax(160px,1fr));gap:14px;margin-top:18px}
.figures b{display:block;font-size:24px}.figures span{color:#566070;font-size:13px}
table{border-collapse:collapse;margin:10px 0;font-variant-numeric:tabular-nums}
td,th{padding:6px 14px;text-align:left;border-bottom:1px solid #e4e7ec}";

/// A whole page. The title is text, and the body is HTML.
pub fn page(title: &str, body: &str) -> String {
    let title = escape(title);
    format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\"><link rel=\"icon\" href=\"data:,\">\
         <title>{title}</title><style>{STYLE}</style><main><h1>{title}</h1>{body}</main></html>\n"
    )
}

/// Headline figures, each a value and its label, as text.
pub fn figures(figures: &[(String, &str)]) -> String {
    let card = |(value, label): &(String, &str)| {
        format!("<div class=\"card\"><b>{}</b><span>{}</span></div>", escape(value), escape(label))
    };
    format!("<div class=\"figures\">{}</div>", figures.iter().map(card).collect::<String>())
}

/// A table of text.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let cell = |tag: &str, text: &str| format!("<{tag}>{}</{tag}>", escape(text));
    let row =
        |cells: Vec<String>| format!("<tr>{}</tr>", cells.iter().map(|text| cell("td", text)).collect::<String>());
    let head: String = headings.iter().map(|text| cell("th", text)).collect();
    format!("<table><tr>{head}</tr>{}</table>", rows.into_iter().map(row).collect::<String>())
}

/// Charts, side by side where there is room.
pub fn grid(charts: impl IntoIterator<Item = String>) -> String {
    format!("<div class=\"grid\">{}</div>", charts.into_iter().collect::<String>())
}
