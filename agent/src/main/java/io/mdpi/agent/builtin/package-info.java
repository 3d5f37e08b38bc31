/**
 * Built-in channels. To add an adapter, write one {@link io.mdpi.agent.builtin.Adapter} and list it in
 * {@link io.mdpi.agent.builtin.Adapters}. Adapters reach a library by reflection, since it belongs to the service.
 */
@NullMarked
package io.mdpi.agent.builtin;

import org.jspecify.annotations.NullMarked;
