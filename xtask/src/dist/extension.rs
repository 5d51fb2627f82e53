//! Packs the extension for VS Code. A `.vsix` file is a zip archive with two manifests.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::packages::{self, Package};
use crate::process;
use crate::toolchain::root;

const FILES: [&str; 5] =
    ["package.json", "extension.js", "connection.js", "trine.json", "README.md"];

const CONTENT_TYPES: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension=".js" ContentType="application/javascript"/>
  <Default Extension=".json" ContentType="application/json"/>
  <Default Extension=".md" ContentType="text/markdown"/>
  <Default Extension=".txt" ContentType="text/plain"/>
  <Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
"#;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where the file goes
    #[arg(long, value_name = "DIR", default_value = "target/dist")]
    out: PathBuf,
}

pub fn run(Arguments { out }: &Arguments) -> Result<()> {
    println!("{}", pack(out)?.display());
    Ok(())
}

/// Writes the file into the folder `out`, and gives its path.
pub fn pack(out: &Path) -> Result<PathBuf> {
    packages::require(&[Package::providing("zip", "zip")])?;
    let (source, scratch) = (root().join("editors/vscode"), tempfile::tempdir()?);
    let inside = scratch.path().join("extension");
    fs::create_dir(&inside)?;
    FILES.iter().try_for_each(|file| fs::copy(source.join(file), inside.join(file)).map(drop))?;
    fs::copy(root().join("LICENSE"), inside.join("LICENSE.txt"))?;

    let package: serde_json::Value =
        serde_json::from_slice(&fs::read(source.join("package.json"))?)?;
    let [name, version, publisher, description] = ["name", "version", "publisher", "description"]
        .map(|key| package[key].as_str().unwrap_or_default());
    let manifest = format!(
        r#"<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="{name}" Version="{version}" Publisher="{publisher}"/>
    <DisplayName>{name}</DisplayName>
    <Description>{description}</Description>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>
"#
    );
    fs::write(scratch.path().join("extension.vsixmanifest"), manifest)?;
    fs::write(scratch.path().join("[Content_Types].xml"), CONTENT_TYPES)?;
    process::run(Command::new("zip").args(["-qrXD", "packed.zip", "."]).current_dir(&scratch))?;

    let packed = out.join(format!("{name}-{version}.vsix"));
    let copied =
        fs::create_dir_all(out).and_then(|()| fs::copy(scratch.path().join("packed.zip"), &packed));
    copied.with_context(|| format!("cannot write {}", packed.display()))?;
    Ok(packed)
}
