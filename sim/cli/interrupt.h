/* Ctrl-C, SIGTERM and SIGHUP end the runs early, and what they have found so far is still written. */
#pragma once

/* `react` is called in the signal handler, and may be null. A second signal a while later ends the process.
 */
void interrupt_catch(void (*react)(void *owner, int number), void *owner);
void interrupt_ignore(void);

/* The signal that has come, or 0. */
int interrupt_signal(void);

/* Lets one more run go ahead. Returns the signal that has come, or 0; it is still passed on in the end. */
int interrupt_defer(void);

void interrupt_forget(void); /* it has been dealt with */

/* If one has come, ends the process by it, so that a shell or make sees what happened. */
void interrupt_pass_on(void);
