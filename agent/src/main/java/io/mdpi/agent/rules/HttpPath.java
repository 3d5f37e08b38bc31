package io.mdpi.agent.rules;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/**
 * Gives every spelling of a path one text, as the Servlet specification does: no query or {@code ;} parameters, escapes
 * decoded, and no empty, {@code .} or {@code ..} segments. An escape stays where decoding it would make unlike paths
 * equal: a slash, a percent sign, a control character, and bytes that are no UTF-8.
 */
public final class HttpPath {
    private static final HexFormat HEX = HexFormat.of().withUpperCase();
    private static final char DELETE = 0x7F;

    private HttpPath() {}

    /** The charset turns the target's characters back into the bytes on the wire. */
    public static String of(String target, Charset charset) {
        String path = withoutOrigin(before(before(target, '?'), '#'));
        // The target of OPTIONS or CONNECT need not be a path.
        if (!path.startsWith("/")) {
            return before(path, ';');
        } else if (isPlain(path)) {
            return path;
        }
        List<String> segments = new ArrayList<>();
        String segment = "";
        for (String raw : path.split("/", -1)) {
            segment = decode(before(raw, ';'), charset);
            if (segment.equals("..")) {
                if (!segments.isEmpty()) {
                    segments.remove(segments.size() - 1);
                }
            } else if (!segment.isEmpty() && !segment.equals(".")) {
                segments.add(segment);
            }
        }
        return "/" + String.join("/", segments) + (segment.isEmpty() && !segments.isEmpty() ? "/" : "");
    }

    private static String before(String text, char mark) {
        int at = text.indexOf(mark);
        return at < 0 ? text : text.substring(0, at);
    }

    private static String withoutOrigin(String target) {
        int scheme = target.startsWith("/") ? -1 : target.indexOf("://");
        if (scheme < 0) {
            return target.isEmpty() ? "/" : target;
        }
        int path = target.indexOf('/', scheme + "://".length());
        return path < 0 ? "/" : target.substring(path);
    }

    private static boolean isPlain(String path) {
        for (int i = 1; i < path.length(); i++) {
            char next = path.charAt(i);
            boolean opensOddSegment = path.charAt(i - 1) == '/' && (next == '/' || next == '.');
            if (opensOddSegment || next == '%' || next == ';' || next < ' ' || next >= DELETE) {
                return false;
            }
        }
        return true;
    }

    private static String decode(String segment, Charset charset) {
        byte[] raw = segment.getBytes(segment.chars().anyMatch(one -> one > 0xFF) ? UTF_8 : charset);
        ByteBuffer bytes = ByteBuffer.allocate(raw.length);
        int at = 0;
        while (at < raw.length) {
            if (raw[at] != '%') {
                bytes.put(raw[at++]);
            } else if (at + 2 < raw.length && HexFormat.isHexDigit(raw[at + 1]) && HexFormat.isHexDigit(raw[at + 2])) {
                bytes.put((byte) (HexFormat.fromHexDigit(raw[at + 1]) << 4 | HexFormat.fromHexDigit(raw[at + 2])));
                at += 3;
            } else {
                // A broken escape has no meaning. Left whole, the segment equals no decoded one.
                return segment;
            }
        }
        return textOf(bytes.flip());
    }

    private static String textOf(ByteBuffer bytes) {
        StringBuilder text = new StringBuilder();
        CharsetDecoder decoder = UTF_8.newDecoder();
        CharBuffer decoded = CharBuffer.allocate(bytes.remaining());
        while (bytes.hasRemaining()) {
            CoderResult result = decoder.decode(bytes, decoded.clear(), true);
            for (decoded.flip(); decoded.hasRemaining(); ) {
                char next = decoded.get();
                if (next == '/' || next == '%' || next < ' ' || next == DELETE) {
                    text.append('%').append(HEX.toHexDigits((byte) next));
                } else {
                    text.append(next);
                }
            }
            for (int i = 0; result.isError() && i < result.length(); i++) {
                text.append('%').append(HEX.toHexDigits(bytes.get()));
            }
        }
        return text.toString();
    }
}
