using System.IO.Compression;
using System.Net.Sockets;
using System.Text.Json;
using EsosStream.Testing;
using static EsosStream.Tests.Api.Calls;

namespace EsosStream.Tests.Api;

[Collection(nameof(OpenService))]
public sealed class EventsRouteTestsWithoutSettle(OpenService open) : EventsRouteTests(open);

[Collection(nameof(SettlingService))]
public sealed class EventsRouteTestsWithDefaultSettle(SettlingService open) : EventsRouteTests(open);

public abstract class EventsRouteTests(OpenService open)
{
    private const string Post = "POST /api/v1/events";
    private const int Limit = 16 << 20;

    private readonly EsosProcess service = open.Service;

    [Fact]
    public async Task Readings_and_warnings_are_kept_once_and_change_no_state()
    {
        static string Signal(int day, string rest) =>
            $$"""{"fleet":"inbox","system":"humming","component":"a","time":"2026-01-0{{day}}T00:00:00Z",{{rest}}}""";
        string[] lines =
        [
            Event("inbox", "humming", 0, type: "started"),
            Signal(3, """ "type":"reading","readings":{"hum":9} """),
            Signal(2, """ "type":"reading","readings":{"hum":4,"heat":60} """),
            Signal(3, """ "type":"warning","code":"leak" """),
        ];

        JsonElement receipt = await service.PostEventsAsync(lines);
        await service.PostEventsAsync(lines);

        Assert.Equal((1, 4, "[]"), (receipt.Number("stored"), receipt.Number("signals"), receipt.Raw("rejected")));
        Assert.Equal(
            ["a heat reading 60", "a hum reading 4 9", "a leak warning 1"],
            (await service.GetAsync("fleets/inbox/systems/humming/signals?period=4d&to=2026-01-04T00:00:00Z"))
                .Each("signals")
                .Select(series =>
                    $"{series.Text("component")} {series.Text("name")} {series.Text("kind")} "
                    + string.Join(' ', series.Each("points").Select(point => point.Raw("value")))
                )
        );
        Assert.Equal("healthy", (await service.GetAsync("fleets/inbox/systems/humming")).Text("state"));
    }

    // Each body says that a failed at 01:00 in the system @, and some also that b failed.
    [Theory]
    [InlineData(
        "one",
        1,
        """{"system":"@","component":"a","time":"2026-01-01T01:00:00Z"}""",
        "Content-Type: application/json"
    )]
    [InlineData(
        "curl",
        1,
        """{"system":"@","component":"a","time":1767229200}""",
        "Content-Type: application/x-www-form-urlencoded"
    )]
    [InlineData(
        "array",
        2,
        """[{"system":"@","component":"a","time":1767229200}, {"system":"@","component":"b","time":1767229201}]"""
    )]
    [InlineData(
        "lines",
        2,
        """{"system":"@","component":"a","time":1767229200}"""
            + "\r\n\n"
            + """{"system":"@","component":"b","time":1767229201}"""
            + "\n"
    )]
    [InlineData(
        "structured",
        1,
        """{"specversion":"1.0","id":"1","source":"/plc","type":"plant.event","data":{"system":"@","component":"a","time":1767229200}}""",
        "Content-Type: application/cloudevents+json; charset=utf-8"
    )]
    [InlineData(
        "batch",
        1,
        """[{"specversion":"1.0","id":"1","source":"/plc","type":"plant.event","time":"2026-01-01T01:00:00Z","data":{"system":"@","component":"a"}}]""",
        "Content-Type: application/cloudevents-batch+json"
    )]
    [InlineData(
        "binary",
        1,
        """{"system":"@","component":"a"}""",
        "Content-Type: application/json",
        "ce-specversion: 1.0",
        "ce-id: 1",
        "ce-source: /plc",
        "ce-type: plant.event",
        "ce-time: 2026-01-01T01:00:00Z"
    )]
    public async Task Every_form_is_stored_once(string system, int events, string template, params string[] headers)
    {
        byte[] body = template.Replace("@", system, StringComparison.Ordinal).Bytes();

        Assert.Equal(Receipt(events, 0), await service.SendAsync($"{Post}?fleet=inbox", body, headers).OkAsync());
        Assert.Equal(Receipt(0, events), await service.SendAsync($"{Post}?fleet=inbox", body, headers).OkAsync());

        JsonElement first = (await service.ListAsync($"fleets/inbox/systems/{system}", 10, "timeline"))[events - 1];
        Assert.Equal(
            ("failed", "a", "2026-01-01T01:00:00Z"),
            (first.Text("type"), first.Text("component"), first.Text("time"))
        );
    }

    [Theory]
    [InlineData("gzip")]
    [InlineData("deflate")]
    [InlineData("br")]
    public async Task A_compressed_body_is_read_only_if_it_is_whole_and_within_the_limit(string encoding)
    {
        string header = $"Content-Encoding: {encoding}",
            line = Event("inbox", encoding, 1, "a");
        byte[] packed = Compress(encoding, line.PadRight(Limit).Bytes());

        Assert.Contains(
            "cut short",
            await service.SendAsync(Post, packed[..(packed.Length / 2)], header).ProblemAsync(400)
        );
        Assert.Contains("not compressed", await service.SendAsync(Post, line.Bytes(), header).ProblemAsync(400));
        Assert.Contains(
            "16 MiB",
            await service
                .SendAsync(Post, Compress(encoding, line.PadRight(Limit + 1).Bytes()), header)
                .ProblemAsync(413)
        );
        Assert.Equal(Receipt(1, 0), await service.SendAsync(Post, packed, header).OkAsync());
    }

    [Fact]
    public async Task A_body_too_large_or_in_an_unknown_encoding_is_refused()
    {
        Assert.Contains(
            "16 MiB",
            await service.SendAsync(Post, new byte[Limit + 1], "Expect: 100-continue").ProblemAsync(413)
        );
        Assert.Contains(
            "gzip",
            await service.SendAsync(Post, [0x28, 0xb5, 0x2f, 0xfd], "Content-Encoding: zstd").ProblemAsync(415)
        );
    }

    [Fact]
    public async Task Bad_records_are_named_and_kept_and_the_good_ones_stored()
    {
        JsonElement before = (await service.GetAsync("status")).GetProperty("events");
        string unknown = Event("inbox", "mixed", 2, "z"),
            large = Event("inbox", new string('n', 5000), 2, "a");

        JsonElement receipt = await service.PostEventsAsync(
            Event("inbox", "mixed", 1, "a"),
            unknown,
            "{broken",
            large,
            Event("inbox", "mixed", 3, "b")
        );

        Assert.Equal(2, receipt.Number("stored"));
        Assert.Equal([1, 2, 3], receipt.Each("rejected").Select(rejection => rejection.Number("index")));
        Assert.Contains("'z'", receipt.Each("rejected")[0].Text("reason"));
        await service.CaughtUpAsync((long)before.Number("stored") + 2, (long)before.Number("rejected") + 3);
        List<JsonElement> kept = [.. (await service.ListAsync("rejected", 2)).Take(3)];
        Assert.Equal(
            [large[..4096], "{broken", unknown],
            kept.Select(rejected => rejected.Text("payload")!.TrimEnd('\n'))
        );
        Assert.Equal(
            (large.Length, "POST /api/v1/events, record 4"),
            (kept[0].Number("bytes"), kept[0].Text("origin"))
        );
        Assert.Equal(receipt.Each("rejected")[0].Text("reason"), kept[2].Text("reason"));
    }

    [Fact]
    public async Task Senders_that_meet_on_one_system_lose_nothing_and_count_nothing_twice()
    {
        string[] events =
        [
            .. Enumerable
                .Range(1, 30)
                .Select(hour => Event("inbox", "busy", hour, "a", hour % 2 == 1 ? "failed" : "repaired")),
        ];
        string[] twice = [.. events, .. events];
        new Random(3).Shuffle(twice);

        JsonElement[] receipts = await Task.WhenAll(twice.Select(line => service.PostEventsAsync(line)));

        Assert.Equal(
            (30, 30),
            (receipts.Sum(receipt => receipt.Number("stored")), receipts.Sum(receipt => receipt.Number("repeated")))
        );
        List<JsonElement> timeline = await service.ListAsync("fleets/inbox/systems/busy", 7, "timeline");
        Assert.Equal(
            Enumerable.Range(1, 30).Reverse().Select(hour => Start.AddHours(hour)),
            timeline.Select(e => e.GetProperty("time").GetDateTime())
        );
        Assert.Equal(15, timeline.Count(e => e.GetProperty("counted").GetBoolean()));
    }

    [Fact]
    public async Task Uploads_over_slow_links_do_not_hold_up_a_single_event()
    {
        TcpClient[] slow =
        [
            .. Enumerable.Range(0, 12).Select(_ => new TcpClient(service.Address.Host, service.Address.Port)),
        ];
        try
        {
            foreach (TcpClient upload in slow)
            {
                await upload
                    .GetStream()
                    .WriteAsync(
                        $"{Post} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 200000\r\n\r\n{new string(' ', 70_000)}".Bytes()
                    );
            }

            Assert.Equal(1, (await service.PostEventsAsync(Event("inbox", "prompt", 1, "a"))).Number("stored"));
        }
        finally
        {
            Array.ForEach(slow, upload => upload.Dispose());
        }
    }

    private static string Receipt(int stored, int repeated) =>
        $$"""{"stored":{{stored}},"repeated":{{repeated}},"heartbeats":0,"rejected":[]}""";

    private static byte[] Compress(string encoding, byte[] plain)
    {
        using MemoryStream packed = new();
        using (
            Stream packer = encoding switch
            {
                "gzip" => new GZipStream(packed, CompressionLevel.Fastest),
                "deflate" => new ZLibStream(packed, CompressionLevel.Fastest),
                _ => new BrotliStream(packed, CompressionLevel.Fastest),
            }
        )
        {
            packer.Write(plain);
        }

        return packed.ToArray();
    }
}
