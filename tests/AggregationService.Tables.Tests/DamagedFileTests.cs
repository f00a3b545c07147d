using System.Globalization;
using System.IO.Compression;
using System.Text;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Panels;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Steps;
using AggregationService.Tables.Times;
using AggregationService.Tables.Writing;
using static AggregationService.Tables.Tests.DamagedFiles;
using static AggregationService.Tables.Tests.Files;

namespace AggregationService.Tables.Tests;

/// <summary>
/// Seeded fuzzing. With FUZZ_SCALE set, each test tries that many times as many seeds, from FUZZ_START.
/// </summary>
public class DamagedFileTests
{
    private static readonly ForecastOptions[] Forecasts =
    [
        new(),
        new(),
        Point,
        Point,
        Deciles,
        new() { Kind = ForecastKind.Binary },
        new() { Kind = ForecastKind.Vector },
        new() { Kind = ForecastKind.Vector, Size = 2 },
        new() { Kind = ForecastKind.Quantiles },
        new() { Kind = ForecastKind.Quantiles, Levels = [0.5] },
        new() { Kind = ForecastKind.Quantiles, Levels = [0.1, 0.9] },
        new() { Kind = ForecastKind.Distribution },
        new() { Kind = ForecastKind.Distribution, Edges = [0, 1, 2] },
        new() { Kind = ForecastKind.Distribution, Labels = ["x", "z"] },
    ];

    private static readonly string[] Queries =
    [
        .. (
            "key=none key= key=a,y key=date,hour outcome=none " + "outcome=a experts=a experts= experts=none features=a"
        ).Split(' '),
        .. "ignore=a, model=a&value=y model=none value=none component=none where=location=US where=a=1 order=key".Split(
            ' '
        ),
        .. "separator=tab decimal=comma encoding=utf-16 encoding=shift_jis encoding= dates=ymd dates=mdy sheet=a".Split(
            ' '
        ),
        .. (
            "issued=1 issued=2026-01-01 series=a,b series=none " + "origin=none origin=a,b target=year,week target=none"
        ).Split(' '),
    ];

    [Fact]
    public void Any_text_is_read_or_refused() => TrySeeds(1500, random => Try(Next(random), random));

    [Fact]
    public void Any_packed_or_binary_file_is_read_or_refused()
    {
        var names = Directory
            .GetFiles(Path.Combine(AppContext.BaseDirectory, "Fixtures"))
            .Where(name => !name.EndsWith(".py", StringComparison.Ordinal));
        var fixtures = names.Order().Select(Fixture).ToArray();
        TrySeeds(150, random =>
        {
            var bytes = random.Next(5) switch
            {
                0 => Gzipped(Next(random)),
                1 => Zipped(TableFile.Of(Next(random), "2026-01-01-a.csv"), TableFile.Of(Next(random), "b.json")),
                2 => WithDamagedPart(Fixture("sheets.xlsx"), random),
                _ => Corrupt(Pick(random, fixtures), random),
            };
            return Try(random.Next(5) == 0 ? Corrupt(bytes, random) : bytes, random);
        });
    }

    [Fact]
    public void Any_time_that_is_read_is_the_same_once_written_and_read_again() => TrySeeds(5000, random =>
        {
            var text = NextTime(random);
            if (TimeText.Parse(text, (DateOrder)random.Next(3)) is not { } time)
            {
                return false;
            }

            Assert.True(time == TimeText.Parse(time.ToString(), DateOrder.Dmy), text);
            Assert.True(TimeText.InstantOf(time) is not { } instant || instant.UtcTicks == time.Instant, text);
            return true;
        });

    /// <param name="trial">
    /// Says whether its input was read. Some must be and some must not, or nothing was tested.
    /// </param>
    private static void TrySeeds(int seeds, Func<Random, bool> trial)
    {
        var count = seeds * Setting("FUZZ_SCALE", 1);
        var read = 0;
        foreach (var seed in Enumerable.Range(Setting("FUZZ_START", 0), count))
        {
            var failure = Record.Exception(() => read += trial(new Random(seed)) ? 1 : 0);
            Assert.True(failure is null, $"Seed {seed}: {failure}");
        }

        Assert.InRange(read, count / 20, count - (count / 20));
    }

    private static int Setting(string name, int byDefault) =>
        Environment.GetEnvironmentVariable(name) is { } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : byDefault;

    private static bool Try(byte[] bytes, Random random)
    {
        var query = string.Join('&', random.GetItems(Queries, random.Next(2) * random.Next(3)));
        var target = new TableTarget(
            Pick(random, Forecasts),
            Pick<string[]>(
                random,
                [
                    [],
                    [],
                    ["a", "t"],
                ]
            ),
            [],
            Pick<InvalidPredictions?>(random, [null, InvalidPredictions.Skip])
        )
        {
            IsWholeHistory = random.Next(4) == 0,
        };
        using var source = Source([TableFile.Of(bytes)], Query(query));
        Action[] readers =
        [
            () => StepReader.Read(source, target, default),
            () => Answer(source, target, random),
            () => PanelReader.Outcomes(source, target, default),
        ];
        try
        {
            IsRead(() => PanelReader.IsPanel(source, target, default));
            return Array.ConvertAll(readers, IsRead).Contains(true);
        }
        catch (Exception failure)
        {
            throw new InvalidOperationException(
                $"?{query} as {target.Forecast.Kind}\n{Encoding.UTF8.GetString(bytes[..Math.Min(bytes.Length, 300)])}",
                failure
            );
        }
    }

    private static bool IsRead(Action read)
    {
        try
        {
            read();
            return true;
        }
        catch (RefusalException refusal)
        {
            Assert.InRange(refusal.Message.Length, 20, 5000);
            return false;
        }
    }

    private static void Answer(TableSource source, TableTarget target, Random random)
    {
        var file = PanelReader.Forecasts(source, target, default);
        var rows = file.Table.Rows;
        var size = Core.Games.ShapeRules.Resolve(file.Forecast, Limits.Default).Size;
        var asked = new List<int>();
        var writer = TableWriter.Create(random.Next(10) == 0 ? TableFormat.Parquet : TableFormat.Csv, Stream.Null);
        Core.Sessions.Issued Issue(int row)
        {
            asked.Add(row);
            return new(new double[size], []);
        }

        file.WriteAnswer(writer, Issue, [], withInputs: random.Next(2) == 0);
        writer.Finish();
        Assert.Equal(rows.Select(row => row.Number).Distinct(), asked.Select(row => rows[row].Number));
    }

    /// <summary>Damage within the archive, where no checksum finds it.</summary>
    private static byte[] WithDamagedPart(byte[] zip, Random random)
    {
        using var archive = new ZipArchive(new MemoryStream(zip));
        var parts = archive.Entries.Select(entry => new TableFile(entry.FullName, entry.Open)).ToArray();
        var place = random.Next(parts.Length);
        var text = Encoding.UTF8.GetString(parts[place].ReadAll().Span);
        var digits = text.Index().Where(letter => char.IsAsciiDigit(letter.Item)).ToArray();
        var at = Pick(random, digits).Index;
        parts[place] = File(
            text.Remove(at, 1).Insert(at, Pick(random, ["", "0", "9", "-1", "x", "99999", "1e99"])),
            parts[place].Name
        );
        return Zipped(parts);
    }
}
