/* Lets the checkers save, load and compare the states of a plain version that has no code for it.
 *
 * A state is a node in a tree of the calls that led to it, so one word names it, and it is brought
 * back by making those calls again. Where a state's bytes or hash can be had (user/plain_pair.h),
 * equal states share a node, and a copy of the bytes shortens the way back. */
#pragma once

#include "refs/sequential.h"

/* Adds to what plain_fill_in gave. A state's words mean nothing to another state, and one that is
 * ever saved must first be saved before any call. */
void plain_states_fill_in(sequential *structure);
