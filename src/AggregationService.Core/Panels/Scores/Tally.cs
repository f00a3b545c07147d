using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Scoring;

namespace AggregationService.Core.Panels.Scores;

/// <summary>
/// The scores of some forecasts, as sums. A forecast is taken out again by adding it with the sign −1.
/// </summary>
/// <param name="keepsLeads">Whether it keeps <see cref="RivalTally.PassedLead"/>.</param>
internal sealed class Tally(bool keepsLeads = false)
{
    // Past this ratio of a term that leaves to what stays, even a Sum may have lost the digits of what stays.
    private const double Blurring = 1e18;

    private RivalTally[] rivals = [];
    private Sum loss;
    private Sum absoluteError;
    private Sum squaredError;
    private Sum error;
    private Sum absoluteOutcome;

    // For each level of the intervals, the outcomes inside and then the widths.
    private Sum[] intervals = [];

    public long Rounds { get; private set; }

    public double Loss => Math.Max(loss.Value, 0);

    /// <summary>All 0 for a kind of forecast that has no error in the data's units.</summary>
    public ErrorSums Errors =>
        new(
            Rounds,
            error.Value,
            Math.Max(absoluteError.Value, 0),
            Math.Max(squaredError.Value, 0),
            Math.Max(absoluteOutcome.Value, 0)
        );

    /// <summary>In the order of <see cref="RivalTally.Rival"/>. Some may be empty.</summary>
    public ReadOnlySpan<RivalTally> Rivals => rivals;

    public static Tally Read(BinaryReader reader, bool keepsLeads = false)
    {
        var tally = new Tally(keepsLeads) { Rounds = reader.Read7BitEncodedInt64() };
        if (tally.Rounds == 0)
        {
            return tally;
        }

        tally.loss = Sum.Read(reader);
        tally.absoluteError = Sum.Read(reader);
        tally.squaredError = Sum.Read(reader);
        tally.error = Sum.Read(reader);
        tally.absoluteOutcome = Sum.Read(reader);
        tally.intervals = reader.ReadArray<Sum>();
        tally.rivals = new RivalTally[reader.Read7BitEncodedInt()];
        foreach (ref var rivalry in tally.rivals.AsSpan())
        {
            rivalry.Rival = reader.Read7BitEncodedInt();
            rivalry.Passed = Contest.Read(reader, tally.loss);
            rivalry.Screened = Contest.Read(reader, tally.loss);
            rivalry.PassedLead = keepsLeads ? Sum.Read(reader) : default;
            rivalry.ScreenedLead = keepsLeads ? Sum.Read(reader) : default;
        }

        return tally;
    }

    public static Tally Of(IEnumerable<Tally> parts, bool keepsLeads = false)
    {
        var whole = new Tally(keepsLeads);
        foreach (var part in parts)
        {
            whole.Add(part, 1);
        }

        return whole;
    }

    public RivalTally Against(int rival)
    {
        foreach (ref readonly var rivalry in Rivals)
        {
            if (rivalry.Rival == rival)
            {
                return rivalry;
            }
        }

        return new RivalTally { Rival = rival };
    }

    public (double Hits, double Width) Interval(int level) =>
        intervals.Length == 0 ? (0, 0) : (intervals[2 * level].Value, intervals[(2 * level) + 1].Value);

    public void Add(Grade grade, int sign)
    {
        Rounds += sign;
        loss.Add(sign * grade.Loss);
        absoluteError.Add(sign * grade.Errors.Absolute);
        squaredError.Add(sign * grade.Errors.Squared);
        error.Add(sign * grade.Errors.Signed);
        absoluteOutcome.Add(sign * grade.Errors.Outcomes);
        Widen(grade.Intervals.Length);
        for (var i = 0; i < grade.Intervals.Length; i++)
        {
            intervals[i].Add(sign * grade.Intervals[i]);
        }

        var place = 0;
        foreach (var mark in grade.Rivals)
        {
            ref var rivalry = ref Find(mark.Rival, ref place);
            ref var contest = ref mark.IsScreened ? ref rivalry.Screened : ref rivalry.Passed;
            contest.Add(mark.Loss, grade.Loss, sign);
            if (keepsLeads)
            {
                ref var lead = ref mark.IsScreened ? ref rivalry.ScreenedLead : ref rivalry.PassedLead;
                lead.Add(sign * mark.Lead);
            }
        }
    }

    public void Add(Tally other, int sign)
    {
        Rounds += sign * other.Rounds;
        loss.Add(other.loss, sign);
        absoluteError.Add(other.absoluteError, sign);
        squaredError.Add(other.squaredError, sign);
        error.Add(other.error, sign);
        absoluteOutcome.Add(other.absoluteOutcome, sign);
        Widen(other.intervals.Length);
        for (var i = 0; i < other.intervals.Length; i++)
        {
            intervals[i].Add(other.intervals[i], sign);
        }

        var place = 0;
        foreach (ref readonly var added in other.rivals.AsSpan())
        {
            ref var rivalry = ref Find(added.Rival, ref place);
            rivalry.Passed.Add(added.Passed, sign);
            rivalry.Screened.Add(added.Screened, sign);
            rivalry.PassedLead.Add(added.PassedLead, keepsLeads ? sign : 0);
            rivalry.ScreenedLead.Add(added.ScreenedLead, keepsLeads ? sign : 0);
        }
    }

    /// <summary>Whether a forecast that was taken out was so large that the rest must be counted again.</summary>
    public bool IsBlurredBy(Grade grade)
    {
        var isBlurred = Dwarfs(grade.Loss, loss);
        var place = 0;
        foreach (var mark in grade.Rivals)
        {
            ref var rivalry = ref Find(mark.Rival, ref place);
            isBlurred |= Dwarfs(mark.Loss, mark.IsScreened ? rivalry.Screened.Theirs : rivalry.Passed.Theirs);
        }

        return isBlurred;
    }

    /// <summary>Rivals with no rounds left are dropped, and with them what rounding had left of their sums.</summary>
    public void Write(BinaryWriter writer)
    {
        writer.Write7BitEncodedInt64(Rounds);
        if (Rounds == 0)
        {
            return;
        }

        loss.Write(writer);
        absoluteError.Write(writer);
        squaredError.Write(writer);
        error.Write(writer);
        absoluteOutcome.Write(writer);
        writer.WriteArray(intervals);
        var kept = Array.Exists(rivals, rivalry => rivalry.IsEmpty)
            ? Array.FindAll(rivals, rivalry => !rivalry.IsEmpty)
            : rivals;
        writer.Write7BitEncodedInt(kept.Length);
        foreach (ref readonly var rivalry in kept.AsSpan())
        {
            writer.Write7BitEncodedInt(rivalry.Rival);
            rivalry.Passed.Write(writer, loss);
            rivalry.Screened.Write(writer, loss);
            if (keepsLeads)
            {
                rivalry.PassedLead.Write(writer);
                rivalry.ScreenedLead.Write(writer);
            }
        }
    }

    private static bool Dwarfs(double term, in Sum rest) => term > Blurring * Math.Max(Math.Abs(rest.Value), 1);

    private void Widen(int length)
    {
        if (intervals.Length < length)
        {
            Array.Resize(ref intervals, length);
        }
    }

    /// <summary>
    /// A rival's entry, made if need be. Rivals are sought in order, so each search goes on from the last.
    /// </summary>
    private ref RivalTally Find(int rival, ref int place)
    {
        while (place < rivals.Length && rivals[place].Rival < rival)
        {
            place++;
        }

        if (place == rivals.Length || rivals[place].Rival != rival)
        {
            rivals = [.. rivals.AsSpan(0, place), new RivalTally { Rival = rival }, .. rivals.AsSpan(place)];
        }

        return ref rivals[place];
    }
}
