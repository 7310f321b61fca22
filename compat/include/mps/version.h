/* The version of MPSolve whose interface hcroots provides. */
#ifndef MPS_VERSION_H
#define MPS_VERSION_H

#define MPS_MAJOR_VERSION 3
#define MPS_MINOR_VERSION 2
#define MPS_PATCH_VERSION 1

#endif
