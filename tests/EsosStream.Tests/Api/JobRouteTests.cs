using System.Text.Json;
using EsosStream.Testing;

namespace EsosStream.Tests.Api;

public sealed class JobRouteTests : PumpServiceTests
{
    [Fact]
    public async Task A_plan_is_not_history_and_can_be_moved_and_cancelled()
    {
        await using EsosProcess service = await ServeAsync();
        async Task<string[]> JobsAsync() =>
            [
                .. (await service.GetAsync("fleets/pumps/schedule"))
                    .Each("items")
                    .Select(job =>
                        $"{job.Text("component")} {job.Text("state")} {job.Raw("clashesWith")} {job.Raw("takesDown")}"
                    ),
            ];

        JsonElement receipt = await service.PostEventsAsync(
            Event("s1", "a", "removed", 100, until: 104),
            Event("s1", "b", "removed", 102, until: 110)
        );

        Assert.Empty(receipt.Each("rejected"));
        Assert.Equal(["a planned [\"b\"] true", "b planned [\"a\"] true"], await JobsAsync());
        Assert.Equal("healthy", (await service.GetAsync("fleets/pumps/systems/s1")).Text("state"));
        await ExpectAsync(service, "WorkClash s1 ");

        await service.PostEventsAsync(
            Event("s1", "b", "removed", 102, until: 110, retracted: true),
            Event("s1", "b", "removed", 200, until: 208)
        );
        Assert.Equal(["a planned [] false", "b planned [] false"], await JobsAsync());

        // Each of the two others fails once in 200 hours with one out, so a job of 4 hours risks 4%. With none out each
        // fails once in 1,227 hours and is then out for 51 on average, so with a chance of 8% one is out as it begins.
        JsonElement first = (await service.GetAsync("fleets/pumps/systems/s1/schedule")).Each("jobs")[0];
        Assert.InRange(first.GetProperty("risk").Number("probability"), 0.8 * 0.12, 1.25 * 0.12);

        await service.PostEventsAsync(Event("s1", "a", "removed", 100, until: 104, retracted: true));
        Assert.Equal(["b planned [] false"], await JobsAsync());
        await ExpectAsync(service);
    }

    [Fact]
    public async Task A_job_is_previewed_booked_changed_and_cancelled_by_its_id_and_bad_ones_are_refused()
    {
        await using EsosProcess service = await ServeAsync();
        byte[] Job(string members, double from, double end, string ending = "until") =>
            $$"""{{{members}}"from":"{{Now.AddHours(from):O}}","{{ending}}":"{{Now.AddHours(end):O}}"}""".Bytes();
        async Task<JsonElement> JsonOfAsync(string line, byte[]? body = null, params string[] headers) =>
            JsonElement.Parse(
                await service.SendAsync(line, body, [.. headers, .. body is null ? (string[])[] : [Json]]).OkAsync()
            );
        async Task<double> WhatIfAsync() =>
            (await service.GetAsync("fleets/pumps/systems/s1/what-if?out=b"))
                .GetProperty("risk")
                .GetProperty("withRepairs")
                .Number("probability");
        const string OnA = """ "system":"s1","component":"A", """;
        Assert.InRange(await WhatIfAsync(), 0.01, 0.3);

        JsonElement preview = await JsonOfAsync("POST /api/v1/jobs?preview=true", Job(OnA, 2, 6));
        Assert.Empty((await service.GetAsync("fleets/pumps/schedule")).Each("items"));
        using HttpResponseMessage booked = await service.SendAsync("POST /api/v1/jobs?by=me", Job(OnA, 2, 6), Json);
        JsonElement job = JsonElement.Parse(
            await booked.Content.ReadAsStringAsync(TestContext.Current.CancellationToken)
        );
        (string path, string first) = ($"/api/v1/jobs/{job.Text("id")}", $"If-Match: {booked.Headers.ETag}");
        Assert.Equal((201, job.Text("etag")), ((int)booked.StatusCode, booked.Headers.ETag?.Tag));
        Assert.Equal(path, new Uri(booked.RequestMessage!.RequestUri!, booked.Headers.Location!).AbsolutePath);
        Assert.Equal(
            preview.GetProperty("risk").Number("probability"),
            job.GetProperty("risk").Number("probability"),
            1e-3
        );

        // With b out for good, the job that is booked on a takes the system down within the horizon.
        Assert.InRange(await WhatIfAsync(), 0.99, 1);

        JsonElement moved = await JsonOfAsync($"PUT {path}?by=me", Job("", 30, 34, "dueBack"), first);
        Assert.Equal(
            (job.Text("id"), "a", false),
            (moved.Text("id"), moved.Text("component"), moved.TryGetProperty("until", out _))
        );
        Assert.Equal(moved.Text("etag"), (await JsonOfAsync($"GET {path}")).Text("etag"));
        Assert.Equal(
            moved.Text("etag"),
            Assert.Single((await service.GetAsync("fleets/pumps/schedule")).Each("items")).Text("etag")
        );

        // Nothing can go down while the system is stopped.
        await service.PostEventsAsync(
            Event("s2", "a", "stopped", 20, until: 30),
            Event("s2", "a", "removed", 20, until: 30)
        );
        JsonElement inStop = await JsonOfAsync(
            "POST /api/v1/jobs?preview=true",
            Job(""" "system":"s2","component":"b", """, 22, 28)
        );
        Assert.Equal((0, "false"), (inStop.GetProperty("risk").Number("probability"), inStop.Raw("takesDown")));

        (string Call, byte[] Body, int Status, string Says)[] refused =
        [
            ($"PUT {path}", Job("", 40, 44), 412, "someone else"),
            ($"DELETE {path}", [], 412, "someone else"),
            ("PUT /api/v1/jobs/job-0123456789abcdef", Job("", 40, 44), 404, "no job"),
            ("POST /api/v1/jobs", Job(OnA, 2, 6), 400, "'by'"),
            ("POST /api/v1/jobs?by=me", Job("", 2, 6), 400, "'system' is missing"),
            ("POST /api/v1/jobs?by=me", Job(OnA, 6, 2), 400, "end after it begins"),
            ("POST /api/v1/jobs?by=me", Job(OnA, 2, 6, "till"), 400, "'until' or 'dueBack'"),
            ("POST /api/v1/jobs?by=me", Job(OnA, 20_000, 20_001), 400, "two years"),
            ("POST /api/v1/jobs?by=me", Job(""" "system":"s1","component":"z", """, 2, 6), 400, "only a, b, c"),
            (
                "PUT /api/v1/events/1_a?fleet=pumps&system=s1",
                Event("s1", "a", "failed", -1).Bytes(),
                412,
                "someone else"
            ),
            (
                "PUT /api/v1/events/1_a?fleet=pumps&system=s1",
                Event("s2", "a", "failed", -1).Bytes(),
                400,
                "same fleet and system"
            ),
        ];
        foreach ((string call, byte[] body, int status, string says) in refused)
        {
            Assert.Contains(
                says,
                await service.SendAsync(call, body, Json, first).ProblemAsync(status),
                StringComparison.Ordinal
            );
        }

        using HttpResponseMessage gone = await service.SendAsync(
            $"DELETE {path}",
            null,
            $"If-Match: {moved.Text("etag")}"
        );
        Assert.Equal(204, (int)gone.StatusCode);
        await service.SendAsync($"GET {path}").ProblemAsync(404);
        JsonElement[] actions = (await service.GetAsync("actions?fleet=pumps&system=s1")).Each("items");
        Assert.Equal(["retracted", "corrected", "recorded"], actions.Select(action => action.Text("kind")));
        Assert.Contains("due back", actions[0].Text("subject"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_job_begins_and_ends_by_itself_and_pages_only_if_it_overruns()
    {
        await using EsosProcess service = await ServeAsync();
        double soon = (DateTime.UtcNow - Now).TotalHours + (2 / 3600.0);

        await service.PostEventsAsync(
            Event("s1", "a", "removed", soon, until: soon + (2 / 3600.0)),
            Event("s2", "a", "removed", soon, until: 5),
            Event("s3", "a", "removed", -2, dueBack: -1)
        );

        await Wait.ForAsync(
            () => service.GetAsync("fleets/pumps/systems/s1"),
            system =>
                system.GetProperty("timeline").Each("items")[0].Text("type") == "repaired"
                && system.GetProperty("timeline").Each("items")[1].Text("type") == "removed",
            "the job to have ended"
        );
        Assert.Equal("[\"a\"]", (await service.GetAsync("fleets/pumps/systems/s2")).Raw("out"));
        await ExpectAsync(service, "WorkOverdue s3 ");

        await service.PostEventsAsync(Event("s3", "a", "repaired", -0.1));
        await ExpectAsync(service);
    }
}
