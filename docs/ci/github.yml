# For .github/workflows/camera.yml. It takes camsim from the folder camsim of your repository, such as a submodule.
name: camera
on: [push, pull_request]
jobs:
  camera:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y git make
      - uses: actions/checkout@v4
        with:
          submodules: true
      - run: make -C camsim deps GROUPS=build && make -C camsim -j2
      - run: camsim/build/camsim run camera.json --junit results.xml --html report.html
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: camera-report
          path: report.html
