# For .gitlab-ci.yml. It takes camsim from the folder camsim of your repository, such as a submodule.
camera:
  image: debian:12
  variables:
    GIT_SUBMODULE_STRATEGY: normal
  script:
    - apt-get update && apt-get install -y make
    - make -C camsim deps GROUPS=build && make -C camsim -j2
    - camsim/build/camsim run camera.json --junit results.xml --html report.html
  artifacts:
    when: always
    paths: [report.html]
    reports:
      junit: results.xml
