"""Print pip's constraints for the lowest release of each dependency that settings.ini allows."""

from configparser import ConfigParser

parser = ConfigParser(delimiters=["="])
parser.read("settings.ini", encoding="utf-8")
for key in ("requirements", "extra_dask", "extra_parquet", "extra_sklearn"):
    for requirement in parser["DEFAULT"].get(key, "").split():
        name, version = requirement.split(">=")
        print(f"{name.split('[')[0]}=={version}")
