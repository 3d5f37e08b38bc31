package io.mdpi.agent.weave;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** Marks the advice's parameter that becomes a constant: the number of the method's hook. */
@Retention(RetentionPolicy.RUNTIME)
@interface HookNumber {}
