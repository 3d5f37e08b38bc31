package io.mdpi.syntax;

import java.util.Random;

/** Small random slips in a text, for fuzz tests. */
public final class Mangler {
    private static final String NOISE = "(){}[].,:*+@|!?=\"\\#_-' \n019ax\u0000é";

    private Mangler() {}

    public static String mangle(String text, Random random) {
        StringBuilder mangled = new StringBuilder(text);
        for (int slips = 1 + random.nextInt(2); slips > 0; slips--) {
            int at = random.nextInt(mangled.length());
            int end = Math.min(mangled.length(), at + 1 + random.nextInt(12));
            switch (random.nextInt(3)) {
                case 0 -> mangled.delete(at, end);
                case 1 -> mangled.insert(random.nextInt(mangled.length()), mangled.substring(at, end));
                default -> mangled.setCharAt(at, NOISE.charAt(random.nextInt(NOISE.length())));
            }
        }
        return mangled.toString();
    }
}
