import type { JSX } from 'preact';
import type { TraceState } from '../../lab/views.ts';
import { plural } from '../../trace/format.ts';
import { Key } from '../memory/key.tsx';
import { FormatProgress } from '../memory/progress.tsx';
import { Face } from './face.tsx';
import { SectorDump, SectorForm } from './sector.tsx';
import { Refusal, useDriver } from './use-driver.tsx';

type Disk = NonNullable<TraceState['driver.ftl']>[number];
type Units = NonNullable<Disk['volume']>['units'];

const SHARES = [
  ['live', 'Holds a sector'],
  ['dead', 'Holds an old copy, until its unit is reclaimed'],
  ['free', 'Erased and ready'],
] as const;

/** More than this many bars leave no room for a number under each. */
const NUMBERED = 32;

function UnitMap({ units }: { units: Units }): JSX.Element {
  const counts = units.map(({ eraseCount }) => eraseCount);
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  const totals = SHARES.map(([share, hint]) => ({
    tone: `unit-${share}`,
    label: `${units.reduce((sum, unit) => sum + unit[share], 0)} ${share}`,
    hint,
  }));
  const idle = [...new Set(units.map(({ state }) => state))].filter((state) => state !== 'data');
  return (
    <>
      <p class="muted small">
        {plural(units.length, 'erase unit')}, each erased {least < most && `${least} to `}
        {plural(most, 'time')}
      </p>
      <ol class={units.length > NUMBERED ? 'units many' : 'units'} aria-label="Erase units">
        {units.map((unit, index) => {
          const blocks = SHARES.map(([share]) => `${unit[share]} ${share}`).join(', ');
          const words = `Unit ${index}: ${unit.state === 'data' ? blocks : unit.state}; erased ${plural(unit.eraseCount, 'time')}`;
          return (
            <li key={index} title={words} aria-label={words}>
              <div class={`unit-${unit.state}`}>
                {unit.state === 'data' &&
                  SHARES.map(
                    ([share]) =>
                      unit[share] > 0 && (
                        <i key={share} class={`unit-${share}`} style={{ flexGrow: unit[share] }} />
                      ),
                  )}
              </div>
              {units.length <= NUMBERED && unit.eraseCount}
            </li>
          );
        })}
      </ol>
      <Key
        entries={[...totals, ...idle.map((state) => ({ tone: `unit-${state}`, label: `${state} unit` }))]}
      />
    </>
  );
}

export function FtlFace({ disk }: { disk: Disk }): JSX.Element {
  const { socket, volume, sector, error } = disk;
  const driver = useDriver('ftl', { socket });
  const facts = volume ? `FTL, ${plural(volume.reclaims, 'reclaim')}` : 'not formatted';
  return (
    <Face title="Flash disk" driver="ftl" socket={socket} facts={facts}>
      {volume && <UnitMap units={volume.units} />}
      {volume && <SectorForm driver={driver} argument="sector" sectors={volume.sectors} />}
      <Refusal reason={driver.refusal ?? error} />
      {sector && <SectorDump caption={`Sector ${sector.number}`} bytes={sector.bytes} />}
      <div class="form-row">
        <span class="muted">
          {volume
            ? 'Formatting again erases every sector.'
            : 'The Flash Translation Layer can erase this card and make a disk of it.'}
        </span>
        <button
          type="button"
          class={volume ? 'button' : 'button primary'}
          onClick={() => driver.act('format')}
        >
          Format
        </button>
      </div>
      <FormatProgress socket={socket} />
    </Face>
  );
}
