/* The version of MPSolve whose interface hcroots provides. */
#ifndef MPS_VERSION_H
#define MPS_VERSION_H

#define MPS_MAJOR_VERSION 3
#define MPS_MINOR_VERSION 2
#define MPS_PATCH_VERSION 1

#ifdef __cplusplus
extern "C" {
#endif

const char *mps_get_version(void);
unsigned mps_get_major_version(void);
unsigned mps_get_minor_version(void);
unsigned mps_get_patch_version(void);

#ifdef __cplusplus
}
#endif

#endif
