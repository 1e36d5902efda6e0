//! The manual's C and C++ examples are word for word in the programs that run them.

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

#[test]
fn each_example_is_in_a_test_program() {
    let (c, cpp) = (include_str!("../../ffi-tests/manual.c"), include_str!("../../ffi-tests/cpp/manual.cpp"));
    for (page, fence, program) in [
        (include_str!("../../docs/maps.md"), "```c\n", c),
        (include_str!("../../docs/queries.md"), "```c\n", c),
        (include_str!("../../docs/cpp.md"), "```cpp\n", cpp),
    ] {
        assert!(page.contains(fence));
        for rest in page.split(fence).skip(1) {
            let (example, _) = rest.split_once("```").unwrap();
            assert!(without_spaces(program).contains(&without_spaces(example)), "{example}");
        }
    }
}
