//! A scene as PNG.

use super::scene::{CHARACTER, Color, INK, Pixel, Scene, Shape};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster};
use tiny_skia::{FillRule, LineCap, Mask, Paint, PathBuilder, Pixmap, Rect, Stroke, Transform};

pub fn render(scene: &Scene) -> Vec<u8> {
    let mut pixmap = Pixmap::new(scene.width, scene.height).expect("the size is bounded");
    pixmap.fill(tiny_skia::Color::WHITE);
    let ((left, top), side) = scene.frame;
    let mut frame = Mask::new(scene.width, scene.height).expect("the size is bounded");
    let square = Rect::from_xywh(left as f32, top as f32, side as f32, side as f32)
        .expect("the frame is finite");
    frame.fill_path(
        &PathBuilder::from_rect(square),
        FillRule::Winding,
        false,
        Transform::identity(),
    );
    for shape in &scene.shapes {
        match shape {
            Shape::Strokes {
                segments,
                width,
                color,
            } => {
                for &(from, to) in segments {
                    let mut path = PathBuilder::new();
                    path.move_to(from.0 as f32, from.1 as f32);
                    path.line_to(to.0 as f32, to.1 as f32);
                    stroke(&mut pixmap, path, *width, *color, None);
                }
            }
            Shape::Circles { circles, color } => {
                let mut path = PathBuilder::new();
                circles.iter().for_each(|&((x, y), radius)| {
                    path.push_circle(x as f32, y as f32, radius as f32)
                });
                stroke(&mut pixmap, path, 0.7, *color, Some(&frame));
            }
            Shape::Text { at, text } => write(&mut pixmap, *at, text),
        }
    }
    pixmap.encode_png().expect("encoding to memory cannot fail")
}

fn stroke(
    pixmap: &mut Pixmap,
    path: PathBuilder,
    width: f64,
    [red, green, blue]: Color,
    mask: Option<&Mask>,
) {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    let stroke = Stroke {
        width: width as f32,
        line_cap: LineCap::Round,
        ..Stroke::default()
    };
    if let Some(path) = path.finish() {
        pixmap.stroke_path(&path, &paint, &stroke, Transform::identity(), mask);
    }
}

fn write(pixmap: &mut Pixmap, (left, baseline): Pixel, text: &str) {
    let width = pixmap.width() as usize;
    let glyph = |c| get_raster(c, FontWeight::Regular, RasterHeight::Size16);
    for (index, glyph) in text
        .chars()
        .filter_map(|c| glyph(c).or(glyph('?')))
        .enumerate()
    {
        for (y, row) in (baseline as usize - 12..).zip(glyph.raster()) {
            for (x, &cover) in ((left + CHARACTER * index as f64) as usize..width).zip(*row) {
                for (channel, ink) in pixmap.data_mut()[4 * (y * width + x)..].iter_mut().zip(INK) {
                    *channel = ((u32::from(*channel) * u32::from(255 - cover)
                        + u32::from(ink) * u32::from(cover))
                        / 255) as u8;
                }
            }
        }
    }
}
