//! The yardstick: Random SP-PCP written plainly, on a full 32-bit matrix that the compiler vectorises.
//!
//! It stands alone, so that the benchmark can compile it for the exact CPU. It reads whole numbers:
//! the attempts, the operation count, each operation's machine, then edges as from, to and length.
//! It prints the seconds that the attempts took, and how many succeeded.

use std::hint::black_box;
use std::time::Instant;

const FAR: i32 = 1 << 29;
const BETA: f32 = 0.05;

#[derive(Clone)]
struct Distances {
    points: usize,
    width: usize,
    cells: Vec<i32>,
    row: Vec<i32>,
}

impl Distances {
    fn get(&self, from: usize, to: usize) -> i32 {
        self.cells[from * self.width + to]
    }

    fn add(&mut self, from: usize, to: usize, length: i32) -> bool {
        if self.get(to, from) + length < 0 {
            return false;
        }
        let width = self.width;
        self.row.copy_from_slice(&self.cells[to * width..][..width]);
        for point in 0..self.points {
            let via = self.get(point, from) + length;
            if via < self.get(point, to) && via < FAR / 2 {
                for (cell, rest) in self.cells[point * width..][..width].iter_mut().zip(&self.row) {
                    *cell = (*cell).min(via + rest);
                }
            }
        }
        true
    }
}

/// A pair holds two start points. An operation's end is the point after its start.
fn attempt(mut distances: Distances, mut open: Vec<(usize, usize)>, random: &mut u64) -> bool {
    let mut scores = Vec::new();
    loop {
        let (mut forced, mut least) = (false, f32::MAX);
        scores.clear();
        for index in 0..open.len() {
            let (i, j) = open[index];
            let (ij, ji) = (distances.get(i + 1, j), distances.get(j + 1, i));
            if ij < 0 && ji < 0 {
                return false;
            }
            if ij < 0 || ji < 0 {
                let (first, last) = if ij < 0 { (j, i) } else { (i, j) };
                if distances.get(last, first + 1) > 0 {
                    forced |= distances.add(last, first + 1, 0);
                }
                continue;
            }
            open[scores.len()] = (i, j);
            scores.push(ij as f32 * ji as f32);
            least = least.min(ij as f32 * ji as f32);
        }
        open.truncate(scores.len());
        if forced {
            continue;
        }
        let limit = least * (1.0 + BETA).powi(2);
        let band = || (0..scores.len()).filter(|&index| scores[index] <= limit);
        *random ^= *random << 13;
        *random ^= *random >> 7;
        *random ^= *random << 17;
        let Some(pick) = band().nth(*random as usize % band().count().max(1)) else { return true };
        let (i, j) = open.remove(pick);
        let i_first = distances.get(i + 1, j) > distances.get(j + 1, i);
        let (first, last) = if i_first { (i, j) } else { (j, i) };
        distances.add(last, first + 1, 0);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::io::read_to_string(std::io::stdin())?;
    let numbers = text.split_whitespace().map(str::parse).collect::<Result<Vec<i32>, _>>()?;
    let (machines, edges) = numbers[2..].split_at(numbers[1] as usize);
    let points = 2 * machines.len() + 1;
    let width = points.next_multiple_of(16);
    let mut root =
        Distances { points, width, cells: vec![FAR; points * width], row: vec![0; width] };
    (0..points).for_each(|point| root.cells[point * width + point] = 0);
    for edge in edges.chunks(3) {
        assert!(root.add(edge[0] as usize, edge[1] as usize, edge[2]));
    }
    let pairs: Vec<(usize, usize)> = (0..machines.len())
        .flat_map(|i| (0..i).map(move |j| (i, j)))
        .filter(|&(i, j)| machines[i] == machines[j])
        .map(|(i, j)| (1 + 2 * i, 1 + 2 * j))
        .collect();

    let (began, mut random) = (Instant::now(), 0x9E37_79B9_7F4A_7C15);
    let attempts = 0..numbers[0];
    let solved = attempts.filter(|_| black_box(attempt(root.clone(), pairs.clone(), &mut random)));
    let solved = solved.count();
    println!("{} {solved}", began.elapsed().as_secs_f64());
    Ok(())
}
