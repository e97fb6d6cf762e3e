//! A scanner of many class 1 connections on the system's sockets, for both drivers.

mod calls;
mod scanner;
mod stream;

pub(super) use {calls::multi_scanner_calls, scanner::SocketScanner};
