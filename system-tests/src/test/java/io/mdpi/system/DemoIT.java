package io.mdpi.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class DemoIT extends Sandbox {
    private static final Path DEMO = ROOT.resolve("scripts/demo");

    @Test
    void shouldFindTheViolationLiveAndAgainInReplay() throws Exception {
        String out = start(DEMO).exits(0).out();

        assertThat(out.substring(0, out.indexOf("== Replaying")))
                .contains("VIOLATION withheld_record_sent")
                .doesNotContain("approved_but_unavailable:");
        assertThat(out)
                .containsPattern("orchestrated +[1-9]")
                .containsPattern("migrating +[1-9] +\\d+ +0 ")
                .contains("Each replay gave the same verdicts");
    }

    @Test
    void shouldFindNoLeakWithTheBugFixedButAMissedDeadlineInAnOutage() throws Exception {
        String out = start(DEMO, "--fixed", "--outage").exits(0).out();

        assertThat(out)
                .doesNotContain("VIOLATION withheld_record_sent")
                .contains("VIOLATION approved_but_unavailable", "p = \"p5\"", "Violations found live: 1.");
    }

    @Test
    void shouldLeaveNoProcessBehindWhenInterrupted() throws Exception {
        // A build that runs in the background ignores SIGINT, and its children would inherit that.
        boolean canReset = start("env", "--default-signal=INT", "true").exitCode() == 0;
        Child demo = (canReset ? start("env", "--default-signal=INT", DEMO) : start(DEMO)).awaitOut("approves");
        List<ProcessHandle> started = demo.handle().descendants().toList();

        demo.signal(canReset ? "INT" : "TERM").exits(canReset ? 130 : 143);

        assertThat(started).hasSizeGreaterThanOrEqualTo(8).noneMatch(ProcessHandle::isAlive);
    }
}
