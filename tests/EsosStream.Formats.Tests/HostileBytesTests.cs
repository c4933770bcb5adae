using System.Text;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Tests.Files;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Tests;

/// <summary>
/// Seeded damage to good input. A reader may refuse it, but must not crash, hang or lose what is around it.
/// </summary>
public class HostileBytesTests
{
    private const int Timeout = 120_000;

    private static readonly FleetCatalog Catalog = Sample.Pumps(
        "timeZone: Europe/Berlin, input: {fields: {component: tags.part}, types: {TRIP: failed}}"
    );

    private static readonly FleetCatalog Exports = Sample.Pumps(
        "timeZone: America/Chicago, input: {fields: {untilDate: day, duration: length}, list: d.log, "
            + "split: {tag: 'W-{system}-{component}'}, where: {kind: [stop, '']}, assumedDuration: 4h}"
    );

    private static readonly string[] ExportRecords =
    [
        """{"tag":"W-s-a","kind":"stop","date":"2026-03-07","time":"2230","until":"0230","state":"trip"}""",
        """{"d":{"log":[{"tag":"W-s-t-b","date":"01.03.2026 00:00:00","time":0.25,"day":"20260302","until":"06.40"}]}}""",
        """{"tag":"W-s-c","time":"/Date(1772352900000+0100)/","until":"0001-01-01","length":"P2DT3H20M"}""",
        """{"tag":"W-s-c","time":"2026-03-01 08:00","length":"2 days 03:20:00.5","more":{"what":"x"}}""",
    ];

    private static readonly FleetCatalog[] Sourced =
    [
        Sample.Pumps("input: {fields: {record: id}}"),
        Sample.Pumps("input: {tags: {match: '{system}.{component}', values: {'<1': repaired, '1..9': failed}}}"),
        Sample.Pumps(
            "input: {fields: {tag: id, value: v, quality: q.code}, "
                + "tags: {match: '{system}.{component}', values: {0: repaired, '*': failed}}}"
        ),
    ];

    private static readonly string[] SourcedRecords =
    [
        """{"time":1772352900000,"values":[{"id":"s.a","v":true,"q":{"code":192}},{"id":"s.t.b","v":"1,5"}]}""",
        """{"time":"2026-03-01","s.a":1,"s":{"b":"Bad","c":0.5},"list":[1]}""",
        """{"payload":{"before":{"id":7},"after":{"id":7,"system":"s","component":"*","time":"2026-03-01"},"op":"u","ts_ms":5}}""",
        """{"system":"s","component":"a","time":"2026-03-01","revision":"2026-03-02","esosOutage":1772409600000000,"record":"7","mapped":true}""",
        """{"system":"s","type":"heartbeat","tag":"s.a","component":"a","time":"2026-03-01T00:00:00Z","mapped":true}""",
        "time;s.a;s.b\n01.03.2026 08:15;0,5;\n02.03.2026 08:15;No Data;1\n",
    ];

    private static readonly string[] Records =
    [
        """{"fleet":"pumps","system":"s","type":"TRIP","tags":{"part":"a"},"time":"2026-03-01T08:15:00.5+01:00","until":"2 Mar 2026 1:00 pm CET"}""",
        """{"system":7,"type":"started","time":1772352900000,"age":"1.234,5","retracted":false}""",
        """{"specversion":"1.0","id":"1","source":"/s","type":"a.stopped","datacontenttype":"application/json","time":"2026-03-01","data":{"system":"s"}}""",
        """{"system":"s","events":[{"type":"stopped","time":"13/02/26 10:00 Asia/Tokyo"}]}""",
    ];

    private static readonly string[] Tables =
    [
        "Title;;\nsystem;type;component;time;until\n007;TRIP;a;01.03.2026 08:15;\"14.03.2026\"\nx;started;;1.3.2026;\n",
        "system,x1,c1,x2,c2\np,0.5,a,1.234,b\nq,1,c,,\n",
        "Rig\ta\tb\tc\n1\t3,5\t9+\t\n2\t1\t2\t4\n",
        $"[{string.Join(",\n", Records)}]",
    ];

    private static readonly byte[][] Splinters =
    [
        [0],
        [0xff],
        [0xc3],
        [0xef, 0xbb, 0xbf],
        .. """{ } [ ] " \ , : ; . - + /* // # \ud800 \u0000 1e999 9999 0000 99999999999999999999999999999999 null [] {} ٣ ſ &a *a <<: ! |"""
            .Split(' ')
            .Select(Encoding.UTF8.GetBytes),
        "\n"u8.ToArray(),
        "\r"u8.ToArray(),
        "\t"u8.ToArray(),
        " "u8.ToArray(),
        Encoding.UTF8.GetBytes(new string('[', 200)),
    ];

    [Fact(Timeout = Timeout)]
    public Task A_damaged_line_costs_a_message_no_other() => Repeat(10_000, random =>
        {
            (string[] events, List<Rejection> rejections) = Sample.Message(
                Between(
                    """{"system":"before","type":"started","time":"2026-01-01T00:00Z"}""",
                    Damage(Records, random),
                    """{"system":"after","type":"started","time":"2026-01-01T00:00Z"}"""
                ),
                Catalog
            );

            Assert.Equal("before started 2026-01-01T00:00:00", events[0]);
            Assert.Equal("after started 2026-01-01T00:00:00", events[^1]);
            Assert.All(rejections, rejection => Assert.Matches(@"^\P{Cc}{1,1000}\z", rejection.Reason));
        });

    [Fact(Timeout = Timeout)]
    public Task Any_bytes_as_a_message_give_events_or_reasons() => Repeat(5000, random =>
        {
            byte[] noise = new byte[random.Next(40)];
            random.NextBytes(noise);
            byte[] value = random.Next(2) == 0 ? noise : Damage(Records, random);

            (string[] events, List<Rejection> rejections) = Sample.Message(value, Catalog);

            Assert.True(
                events.Length + rejections.Count > 0 || value.AsSpan().IndexOf("[]"u8) >= 0,
                Convert.ToHexString(value)
            );
        });

    [Fact(Timeout = Timeout)]
    public Task A_damaged_export_is_read_or_refused() => Repeat(10_000, random =>
        {
            byte[] value = Damage(ExportRecords, random);
            List<Rejection> rejections = Sample.Message(value, Exports).Rejections;
            Assert.All(rejections, rejection => Assert.Matches(@"^\P{Cc}{1,1000}\z", rejection.Reason));
            if (random.Next(20) == 0)
            {
                Try(() => Sample.File(value, Exports));
            }
        });

    [Fact(Timeout = Timeout)]
    public Task Damaged_samples_and_versions_are_read_or_refused() => Repeat(10_000, random =>
        {
            byte[] value = Damage(SourcedRecords, random);
            FleetCatalog catalog = Sourced[random.Next(Sourced.Length)];
            List<Rejection> rejections = Sample.Message(value, catalog).Rejections;
            Assert.All(rejections, rejection => Assert.Matches(@"^\P{Cc}{1,1000}\z", rejection.Reason));
            if (random.Next(20) == 0)
            {
                Try(() => Sample.File(value, catalog));
            }
        });

    [Fact]
    public void A_message_that_is_not_text_is_one_rejection()
    {
        byte[] noise = new byte[1 << 20];
        new Random(1).NextBytes(noise);
        "PK\u0003\u0004"u8.CopyTo(noise);
        Assert.Contains(
            "binary, a zip archive",
            Assert.Single(Sample.Message(noise).Rejections).Reason,
            StringComparison.Ordinal
        );
        "{\""u8.CopyTo(noise);
        Assert.Single(Sample.Message(noise).Rejections);
    }

    [Fact(Timeout = Timeout)]
    public Task A_damaged_row_costs_a_file_no_other() => Repeat(1000, random =>
        {
            byte[] content = Between(
                "system,component,time,note\nbefore,a,2026-01-01T00:00Z,",
                Damage(["s,a,2026-03-01 08:15,\"a, b\""], random),
                "after,a,2026-01-01T00:00Z,\"c, d\""
            );

            // Damage can raise a doubt about the whole file, such as its code page; then nothing is read, and so
            // nothing is lost.
            if (Try(() => Sample.File(content, Catalog)) is { } loaded)
            {
                Assert.Contains("before failed a 2026-01-01T00:00:00", loaded.Events);
                Assert.Contains("after failed a 2026-01-01T00:00:00", loaded.Events);
            }
        });

    [Fact(Timeout = Timeout)]
    public Task A_damaged_file_is_read_or_refused() =>
        Repeat(1000, random =>
            Try(() =>
                Sample.File(
                    random.Next(10) == 0 ? Damage(WorkbookTests.Log, random, keepLength: true) : Damage(Tables, random),
                    random.Next(2) == 0 ? Catalog : null
                )
            )
        );

    [Fact(Timeout = Timeout)]
    public Task A_damaged_fleet_file_is_read_or_refused() =>
        Repeat(3000, random =>
            Try(() =>
                FleetFile.Parse(
                    Encoding.UTF8.GetString(
                        Damage(
                            [
                                "fleets:\n- &a\n  name: p\n  components: [a, \"b\"]\n  since: 2026-01-01\n  baseline: {family: weibull, shape: 2}\n  alerts: {for: 1h}\n  input: {timeFormat: 'd/M/yyyy H:mm'}\n",
                                "fleets: [{name: p, components: [a], input: [{files: 'a*', split: {$file: "
                                    + "'{system}.csv'}, where: {s: [1, x]}}, {constants: {type: failed}, list: a.b, assumedDuration: 2h}]}]",
                            ],
                            random
                        )
                    ),
                    "f"
                )
            )
        );

    private static Task Repeat(int times, Action<Random> trial) =>
        Task.Run(() =>
        {
            for (int seed = 0; seed < Fuzzing.Trials(times); seed++)
            {
                if (Record.Exception(() => trial(new Random(seed))) is { } failure)
                {
                    Assert.Fail($"Seed {seed}: {failure}");
                }
            }
        });

    private static T? Try<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (InputException refusal)
        {
            Assert.Matches(@"^\P{Cc}{1,2000}\z", refusal.Message);
            return null;
        }
    }

    private static byte[] Between(string before, byte[] middle, string after) =>
        [.. Encoding.UTF8.GetBytes(before + "\n"), .. middle, .. Encoding.UTF8.GetBytes("\n" + after)];

    private static byte[] Damage(string[] originals, Random random) =>
        Damage(Encoding.UTF8.GetBytes(originals[random.Next(originals.Length)]), random, keepLength: false);

    private static byte[] Damage(byte[] bytes, Random random, bool keepLength)
    {
        for (int hits = random.Next(1, 4); hits > 0 && bytes.Length > 0; hits--)
        {
            int at = random.Next(bytes.Length);
            bytes = (keepLength ? 0 : random.Next(6)) switch
            {
                0 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
                1 => bytes[..at],
                2 => [.. bytes[..at], .. bytes[Math.Min(bytes.Length, at + random.Next(1, 12))..]],
                _ => [.. bytes[..at], .. Splinters[random.Next(Splinters.Length)], .. bytes[at..]],
            };
        }

        return bytes;
    }
}
