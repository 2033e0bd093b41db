//! The `#[test]` of `test-runner`, which must be a crate of its own.

use proc_macro::TokenStream;
use quote::quote;
use syn::{ItemFn, parse_macro_input};

/// Registers a function with the runner. `#[ignore]` may follow, and so may `#[peers]`, which puts
/// `peers::` before the name of the test and so leaves it to `make test-peers`.
#[proc_macro_attribute]
pub fn test(_: TokenStream, item: TokenStream) -> TokenStream {
    let mut function = parse_macro_input!(item as ItemFn);
    let has = |name| function.attrs.iter().any(|a| a.path().is_ident(name));
    if has("should_panic") {
        return quote!(compile_error!("use `catch_unwind` in place of `should_panic`");).into();
    }
    let ignored = has("ignore");
    let peers = has("peers");
    function
        .attrs
        .retain(|a| !a.path().is_ident("ignore") && !a.path().is_ident("peers"));
    let name = &function.sig.ident;
    let trials = match function.sig.inputs.is_empty() {
        true => quote!(once),
        false => quote!(for_each_case),
    };
    quote! {
        #function
        ::test_runner::submit!(::test_runner::Test {
            path: concat!(module_path!(), "::", stringify!(#name)),
            ignored: #ignored,
            peers: #peers,
            trials: |path| ::test_runner::#trials(path, #name),
        });
    }
    .into()
}
