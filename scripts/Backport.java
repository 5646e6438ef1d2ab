import java.io.IOException;
import java.lang.classfile.ClassFile;
import java.nio.ByteBuffer;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * Marks the classes in jars as Java 24's, in place, and changes nothing else in them. It serves the
 * tests under Wine alone.
 */
final class Backport {
    private static final int MAJOR_VERSION_OFFSET = 6;

    public static void main(String[] jars) throws IOException {
        for (String jar : jars) {
            try (FileSystem zip = FileSystems.newFileSystem(Path.of(jar));
                    Stream<Path> entries = Files.walk(zip.getPath("/"))) {
                for (Path entry : entries.filter(Backport::isClass).toList()) {
                    ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(entry));
                    if (bytes.getShort(MAJOR_VERSION_OFFSET) > ClassFile.JAVA_24_VERSION) {
                        bytes.putShort(MAJOR_VERSION_OFFSET, (short) ClassFile.JAVA_24_VERSION);
                        Files.write(entry, bytes.array());
                    }
                }
            }
        }
    }

    private static boolean isClass(Path entry) {
        return entry.toString().endsWith(".class") && !entry.startsWith("/META-INF");
    }
}
