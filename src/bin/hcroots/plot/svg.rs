//! A scene as SVG.

use super::scene::{Color, INK, Scene, Shape};

pub fn render(scene: &Scene) -> Vec<u8> {
    let (Scene { width, height, .. }, ((left, top), side)) = (scene, scene.frame);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"monospace\" font-size=\"11.7\" fill=\"none\" stroke-linecap=\"round\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n\
         <clipPath id=\"frame\"><rect x=\"{left}\" y=\"{top}\" width=\"{side}\" height=\"{side}\"/></clipPath>\n"
    );
    let short = |x: f64| (x * 100.0).round() / 100.0;
    for shape in &scene.shapes {
        svg += &match shape {
            Shape::Strokes { segments, .. } if segments.is_empty() => continue,
            Shape::Strokes {
                segments,
                width,
                color,
            } => {
                let segment = |&((x, y), (to_x, to_y)): &((f64, f64), (f64, f64))| {
                    format!(
                        "M{} {}l{} {}",
                        short(x),
                        short(y),
                        short(to_x - x),
                        short(to_y - y)
                    )
                };
                format!(
                    "<path stroke=\"{}\" stroke-width=\"{width}\" d=\"{}\"/>\n",
                    hex(*color),
                    segments.iter().map(segment).collect::<String>()
                )
            }
            Shape::Circles { circles, color } => {
                let circle = |&((x, y), r): &((f64, f64), f64)| {
                    format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{r:.1}\"/>")
                };
                let circles: String = circles.iter().map(circle).collect();
                format!(
                    "<g clip-path=\"url(#frame)\" stroke=\"{}\" stroke-width=\"0.7\">{circles}</g>\n",
                    hex(*color)
                )
            }
            Shape::Text { at: (x, y), text } => {
                let text = text
                    .replace('&', "&amp;")
                    .replace('<', "&lt;")
                    .replace('>', "&gt;");
                format!(
                    "<text x=\"{x:.1}\" y=\"{y:.1}\" fill=\"{}\" xml:space=\"preserve\">{text}</text>\n",
                    hex(INK)
                )
            }
        };
    }
    (svg + "</svg>\n").into_bytes()
}

fn hex([red, green, blue]: Color) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
