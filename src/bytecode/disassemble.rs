pub fn disassemble(_module: &super::Module) -> String {
    String::new()
}
