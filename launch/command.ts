#!/usr/bin/env node
import { program } from './load.js';

void program.main();
