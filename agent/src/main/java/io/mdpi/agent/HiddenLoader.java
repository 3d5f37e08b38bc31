package io.mdpi.agent;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.security.ProtectionDomain;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.jar.JarFile;
import java.util.zip.ZipEntry;
import org.jspecify.annotations.Nullable;

/**
 * Loads the agent and its libraries from a part of the jar that the service's loaders cannot use, and sees nothing of
 * the service. It is no URLClassLoader, since Chronicle would then rewrite {@code java.class.path}.
 */
final class HiddenLoader extends ClassLoader {
    private static final String PREFIX = "mdpi-hidden/";
    private static final String SUFFIX = ".data";

    static {
        registerAsParallelCapable();
    }

    /** Whether this JDK needs the twins that LibraryPatch makes of some classes. */
    private final boolean longOffsets = Class.forName("jdk.internal.misc.Unsafe")
                    .getField("ARRAY_BYTE_BASE_OFFSET")
                    .getType()
            == long.class;

    private final JarFile jar;
    private final URL jarUrl;
    private final ProtectionDomain domain = HiddenLoader.class.getProtectionDomain();

    HiddenLoader() throws IOException, ReflectiveOperationException {
        super("mdpi", getPlatformClassLoader());
        jarUrl = domain.getCodeSource() != null ? domain.getCodeSource().getLocation() : jarOnBootPath();
        try {
            jar = new JarFile(new File(jarUrl.toURI()), false);
        } catch (URISyntaxException e) {
            throw new IOException(e);
        }
    }

    private static URL jarOnBootPath() throws MalformedURLException {
        String own = String.valueOf(HiddenLoader.class.getResource("HiddenLoader.class"));
        return URI.create(own.substring("jar:".length(), own.lastIndexOf("!/"))).toURL();
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        String file = name.replace('.', '/').concat(".class");
        ZipEntry twin = longOffsets ? entry(file.concat(".long")) : null;
        ZipEntry entry = twin != null ? twin : entry(file);
        if (entry == null) {
            throw new ClassNotFoundException(name);
        }
        try (InputStream input = jar.getInputStream(entry)) {
            // Not readAllBytes, whose garbage would grow the service's heap while it starts.
            byte[] bytes = new byte[(int) entry.getSize()];
            input.readNBytes(bytes, 0, bytes.length);

            return defineClass(name, bytes, 0, bytes.length, domain);
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }

    // Our own first: a service may have put another Byte Buddy on the boot class path.
    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (entry(name.replace('.', '/').concat(".class")) == null) {
            return super.loadClass(name, resolve);
        }
        synchronized (getClassLoadingLock(name)) {
            Class<?> loaded = findLoadedClass(name);
            return loaded != null ? loaded : findClass(name);
        }
    }

    @Override
    public @Nullable InputStream getResourceAsStream(String name) {
        try {
            InputStream own = open(name);
            return own != null ? own : super.getResourceAsStream(name);
        } catch (IOException e) {
            return null;
        }
    }

    @Override
    protected @Nullable URL findResource(String name) {
        try {
            return entry(name) == null
                    ? null
                    : URI.create("jar:" + jarUrl + "!/" + PREFIX + name + SUFFIX)
                            .toURL();
        } catch (MalformedURLException e) {
            return null;
        }
    }

    @Override
    protected Enumeration<URL> findResources(String name) {
        URL found = findResource(name);
        return Collections.enumeration(found == null ? List.of() : List.of(found));
    }

    private @Nullable ZipEntry entry(String name) {
        return jar.getEntry(PREFIX.concat(name).concat(SUFFIX));
    }

    private @Nullable InputStream open(String name) throws IOException {
        ZipEntry entry = entry(name);
        return entry == null ? null : jar.getInputStream(entry);
    }
}
