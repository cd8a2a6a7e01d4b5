from setuptools import setup  # type: ignore[import-untyped, unused-ignore]

setup(
    name="my_controller",
    version="0.1.0",
    description="An example node that replaces one craft's controller in los_formation.",
    license="Apache-2.0",
    packages=["my_controller"],
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/my_controller"]),
        ("share/my_controller", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["controller = my_controller.controller:main"]},
)
