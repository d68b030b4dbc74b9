//! Programs, trees and themes.
