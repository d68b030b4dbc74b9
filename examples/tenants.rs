//! Compiles one stylesheet, and renders it for many tenants from several threads.
//!
//!     cargo run --release --example tenants

use std::thread;

use layvm::{Compiler, Error, Program, RenderOptions, Renderer, Value};

const TOKENS: &str = "
$brand |= #36c
$radius |= 4px
";

const SHOP: &str = "
include 'tokens'

.buy {
  background: $brand asset('cart.svg')
  border-radius: $radius
  &:hover { background-color: $brand.darken(10%) }
}
";

struct Tenant {
    name: String,
    brand: String,
    radius: String,
}

fn main() -> Result<(), Error> {
    let compiler =
        Compiler::builder().sandbox(true).include_text("tokens.lay", TOKENS).function("asset", asset).build();
    let program = compiler.compile("shop.lay", SHOP)?;

    let mut tenants: Vec<Tenant> = (0..1000u32)
        .map(|n| Tenant {
            name: format!("shop-{n}"),
            brand: format!("#{:06x}", 0x204080 + n * 4099),
            radius: format!("{}px", n % 12),
        })
        .collect();
    // A value is data, so this one fails its own tenant and no other.
    tenants[7].brand = "red } body { display: none".into();

    let threads = thread::available_parallelism().map_or(2, usize::from);
    let results: Vec<Result<String, Error>> = thread::scope(|scope| {
        let shares = tenants.chunks(tenants.len().div_ceil(threads));
        let workers: Vec<_> = shares.map(|share| scope.spawn(|| render_each(&program, share))).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a worker does not panic")).collect()
    });

    for (number, (tenant, result)) in tenants.iter().zip(&results).enumerate() {
        match result {
            Ok(css) if number == 1 => println!("/* {} */\n{css}", tenant.name),
            Ok(_) => {}
            Err(error) => println!("{} is refused: {}", tenant.name, error.message()),
        }
    }
    println!("{} of {} tenants rendered on {threads} threads", results.iter().flatten().count(), tenants.len());
    Ok(())
}

fn render_each(program: &Program, tenants: &[Tenant]) -> Vec<Result<String, Error>> {
    let mut renderer = Renderer::new();
    let limits = RenderOptions::new().max_steps(100_000).max_memory_mib(16);
    let render = |tenant: &Tenant| {
        let options = limits.clone().variable("brand", &tenant.brand).variable("radius", &tenant.radius);
        Ok(renderer.render(program, &options)?.into_css())
    };
    tenants.iter().map(render).collect()
}

/// `asset('name')` in a stylesheet.
fn asset(arguments: &[Value]) -> Result<Value, String> {
    match arguments {
        [Value::String(name)] => Ok(Value::Url(format!("/static/v42/{name}"))),
        _ => Err("asset() takes one quoted file name".into()),
    }
}
