//! A small HTTP server on loopback that answers as a test tells it to.

use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};

/// A whole answer, after which the connection is closed.
pub struct Answer(Vec<u8>);

impl Answer {
    /// A live stream: it has no length, and just stops.
    pub fn live(body: &[u8]) -> Self {
        Self::with_head("200 OK", body)
    }

    pub fn file(body: impl AsRef<[u8]>) -> Self {
        Self::cut_off(body.as_ref(), body.as_ref().len())
    }

    /// The start of a file of this length.
    pub fn cut_off(start: &[u8], length: usize) -> Self {
        Self::with_head(&format!("200 OK\r\nContent-Length: {length}"), start)
    }

    pub fn unavailable() -> Self {
        Self::with_head("503 Service Unavailable", &[])
    }

    pub fn redirect(to: &str) -> Self {
        Self::with_head(&format!("302 Found\r\nLocation: {to}"), &[])
    }

    fn with_head(head: &str, body: &[u8]) -> Self {
        Self([format!("HTTP/1.1 {head}\r\nConnection: close\r\n\r\n").as_bytes(), body].concat())
    }
}

/// Answers each request by its path, for the rest of the test run.
pub fn serve(mut answer: impl FnMut(&str) -> Answer + Send + 'static) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        for mut connection in listener.incoming().flatten() {
            if let Some(path) = requested_path(&connection) {
                let Answer(bytes) = answer(&path);
                // The client may hang up, or ask for more before it has read this.
                std::thread::spawn(move || connection.write_all(&bytes));
            }
        }
    });
    address
}

/// Gives the answers in turn, and is unavailable after them.
pub fn serve_in_turn<const N: usize>(answers: [Answer; N]) -> SocketAddr {
    let mut answers = answers.into_iter();
    serve(move |_| answers.next().unwrap_or_else(Answer::unavailable))
}

fn requested_path(connection: &TcpStream) -> Option<String> {
    let lines = BufReader::new(connection).lines().map_while(Result::ok);
    let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    head.first()?.split(' ').nth(1).map(String::from)
}
